//! What is done to a frame on its way to the panel: its colours, its shape and its turn.

use std::path::Path;

use clap::ValueEnum;
use image::{Rgb, RgbImage};
use panelbench::pattern::{ColorMatrix, Fit, PixelFormat};

use super::{every_frame, ffmpeg_output, interface, on_six_bits, play, ppm, streamed};
use crate::support::Rig;
use crate::{TFT, assert_fails};

#[test]
fn the_manuals_video_recipe_keeps_the_shape_of_pixels_that_are_not_square() {
    let manual = include_str!("../../../docs/stream.md");
    let recipe = manual.lines().find(|line| line.contains("-i film.mp4"));
    let (recipe, _) = recipe.unwrap().split_once(" | ").unwrap();
    let folder = tempfile::tempdir().unwrap();
    // A DVD's 720×576 pixels make a picture of 16:9, which is 640×360, or of 4:3.
    for (aspect, lit_lines) in [("16/9", 360), ("4/3", 480)] {
        let video =
            format!("-f lavfi -i color=white:size=720x576,setdar={aspect} -frames:v 1 film.mp4");
        ffmpeg_output(folder.path(), &video);
        let output = std::process::Command::new("sh")
            .args(["-c", recipe])
            .current_dir(folder.path())
            .output();
        let played = play(output.unwrap().stdout, every_frame());
        let (frame, _) = &played.frames[0];
        let is_lit = |x, y| frame.pixel(x, y)[1] > 31;
        assert_eq!((0..480).filter(|&y| is_lit(320, y)).count(), lit_lines);
        assert_eq!((0..640).filter(|&x| is_lit(x, 240)).count(), 640);
    }
}

#[test]
fn y4m_is_bt709_from_720_lines_up_unless_a_matrix_is_chosen() {
    // Each value is in the middle of its level, so a rounding of one leaves the level as it is.
    const COLOURS: [[u8; 3]; 3] = [[2, 190, 2], [190, 34, 66], [66, 130, 222]];
    let folder = tempfile::tempdir().unwrap();
    for (lines, coded_as, chosen, assumed) in [
        (718, "bt601", None, Some("BT.601")),
        (720, "bt709", None, Some("BT.709")),
        (1080, "bt601", Some(ColorMatrix::Bt601), None),
        (480, "bt709", Some(ColorMatrix::Bt709), None),
        (480, "bt2020", Some(ColorMatrix::Bt2020), None),
    ] {
        let bars = RgbImage::from_fn(48, lines, |x, _| Rgb(COLOURS[x as usize / 16]));
        bars.save(folder.path().join("bars.png")).unwrap();
        let how = format!(
            "-i bars.png -vf scale=out_color_matrix={coded_as} -pix_fmt yuv444p -f yuv4mpegpipe -"
        );
        let mut options = every_frame();
        options.fit = Fit::Tile;
        options.matrix = chosen;
        let played = play(ffmpeg_output(folder.path(), &how), options);
        assert_eq!(
            [8, 24, 40].map(|x| played.frames[0].0.pixel(x, 0)),
            COLOURS.map(|colour| colour.map(|value| value / 4)),
            "{coded_as}, {lines} lines"
        );
        match assumed {
            Some(name) => assert!(played.notices[0].contains(&format!("{name} is assumed"))),
            None => assert_eq!(played.notices, [""; 0]),
        }
    }
}

#[test]
fn what_a_stream_cannot_use_is_said() {
    let mut options = every_frame();
    options.fit = Fit::Tile;
    options.matrix = Some(ColorMatrix::Bt709);
    assert_eq!(
        play(ppm(&interface(1)), options).notices,
        ["film is PPM, and the chosen matrix is only for Y4M"]
    );
    let how = "-f lavfi -i color=size=720x576,setdar=16/9 -frames:v 1 -f yuv4mpegpipe -";
    let notices = play(ffmpeg_output(Path::new("."), how), options).notices;
    assert!(notices[0].contains("pixels of 64:45") && notices[0].contains("scale=iw*sar:ih"));
}

#[test]
fn raw_pixels_are_read_as_ffmpeg_reads_them() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let colours = RgbImage::from_fn(640, 480, |x, _| {
        Rgb([x / 4, x / 4 * 7 + 90, x / 4 * 13 + 200].map(|value| value as u8))
    });
    colours.save(home.join("colours.png")).unwrap();
    let same_names = "rgb24 bgr24 rgba bgra argb abgr rgb0 bgr0 0rgb 0bgr \
        rgb565le rgb565be bgr565le bgr565be";
    let names = same_names.split(' ').map(|name| (name, name));
    // DRM names the bits of a little-endian word from the top, and ffmpeg names the bytes.
    let drm_names = [
        ("xrgb8888", "bgr0"),
        ("xbgr8888", "rgb0"),
        ("rgb565", "rgb565le"),
    ];
    for (name, ffmpegs_name) in names.chain(drm_names) {
        let raw = format!("-f rawvideo -pix_fmt {ffmpegs_name}");
        ffmpeg_output(
            home,
            &format!("-i colours.png -sws_dither none -sws_flags neighbor {raw} a.raw"),
        );
        let expected = ffmpeg_output(
            home,
            &format!("{raw} -s 640x480 -i a.raw -f rawvideo -pix_fmt rgb24 -"),
        );
        let mut options = every_frame();
        options.raw_size = Some([640, 480]);
        options.pixel_format = PixelFormat::from_str(name, false).unwrap();
        let played = play(std::fs::read(home.join("a.raw")).unwrap(), options);
        assert!(
            played.images() == on_six_bits(&expected),
            "{name}: {:?}",
            played.end
        );
    }
}

#[test]
fn a_raw_stream_of_another_format_than_is_taken_does_not_pass_quietly() {
    let rig = Rig::start();
    // Three frames of BGRA have the length of four of RGB24.
    std::fs::write(rig.home().join("a.raw"), [0, 130, 255, 0].repeat(3 * 8 * 6)).unwrap();
    let said = streamed(&rig, "--size 8x6 --fit tile --reduce a.raw");
    assert!(said.contains("a.raw is taken for raw RGB24") && said.contains("--pixel-format"));
    let said = streamed(&rig, "--size 8x6 --fit tile --pixel-format BGRA a.raw");
    assert!(!said.contains("is taken for"), "{said}");
    assert_eq!(rig.shown().unwrap()[(9, 9)].0, [255, 130, 0]);

    // ffmpeg has no RGB666, whose levels of 63, 32 and 1 these are.
    std::fs::write(rig.home().join("b.raw"), [0xfc, 0x80, 0x04]).unwrap();
    streamed(&rig, "--size 1x1 --pixel-format rgb666 b.raw");
    assert_eq!(rig.shown().unwrap()[(320, 9)].0, [255, 130, 4]);

    for (flags, message) in [
        (
            "--size 7x6 --pixel-format rgb565",
            "frame 7 is cut off after 72 of its 84 bytes",
        ),
        ("--size 7x6 --pixel-format bgra", "or the pixels not BGRA"),
        ("--pixel-format bgra", "--size <WxH>"),
        ("--size 8x6 --matrix bt709", "cannot be used with"),
    ] {
        let command = format!("stream --port port --panel {TFT} --fit center {flags} a.raw");
        assert_fails(rig.home(), &command, 2, message);
    }
}

#[test]
fn frames_are_turned_and_doubled_as_ffmpeg_does_it() {
    let rig = Rig::start();
    let home = rig.home();
    for (size, degrees, filter) in [
        ("320x240", "0", "null"),
        ("480x640", "90", "transpose=clock"),
        ("160x120", "180", "hflip,vflip"),
        ("240x320", "270", "transpose=cclock"),
        ("240x320", "-90", "transpose=cclock"),
    ] {
        // A still picture is streamed only if it is to be turned.
        let name = if degrees == "0" { "art.ppm" } else { "art.png" };
        ffmpeg_output(
            home,
            &format!("-f lavfi -i testsrc=size={size} -frames:v 1 {name}"),
        );
        let expected = ffmpeg_output(
            home,
            &format!(
                "-i {name} -vf {filter},scale=640:480:flags=neighbor+full_chroma_int+full_chroma_inp -f rawvideo -pix_fmt rgb24 -"
            ),
        );
        let said = streamed(&rig, &format!("--rotate {degrees} {name}"));
        assert!(
            rig.shown().unwrap() == on_six_bits(&expected)[0],
            "{degrees}"
        );
        assert_eq!(said.contains("is scaled"), size != "480x640", "{said}");
        assert_eq!(said.contains("on its side is 320×240"), size == "240x320");
    }
}
