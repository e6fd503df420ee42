//! Films as ffmpeg and ImageMagick write them, and as they go wrong.

use std::path::Path;

use image::{Rgb, RgbImage};
use panelbench::pattern::Fit;

use super::{every_frame, ffmpeg_output, film, interface, on_six_bits, play, ppm};

const SOURCE: &str = "-f lavfi -i testsrc=size=640x480:rate=100 -frames:v 3";
const RAW: &str = "-f rawvideo -pix_fmt rgb24 -";

#[test]
fn each_lossless_format_gives_the_frames_that_ffmpeg_reads_from_it() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let expected = on_six_bits(&ffmpeg_output(home, &format!("{SOURCE} {RAW}")));
    for how in ["-f image2pipe -c:v ppm -", "-f apng -", RAW] {
        let mut options = every_frame();
        options.raw_size = (how == RAW).then_some([640, 480]);
        let played = play(ffmpeg_output(home, &format!("{SOURCE} {how}")), options);
        assert!(
            played.end.is_ok() && played.notices.is_empty() && played.images() == expected,
            "{how}: {:?}",
            played.end
        );
    }
    // These two store only what changes, and a GIF has its own palette.
    for name in ["film.gif", "film.apng"] {
        ffmpeg_output(
            home,
            &format!(
                "-f lavfi -i testsrc=size=640x480:rate=50 -frames:v 3 -vf split[a][b];[a]trim=end_frame=3,palettegen[p];[b][p]paletteuse=dither=none {name}"
            ),
        );
        let expected = on_six_bits(&ffmpeg_output(
            home,
            &format!("-i {name} -vsync passthrough {RAW}"),
        ));
        let played = play(std::fs::read(home.join(name)).unwrap(), every_frame());
        assert!(
            expected.len() == 3 && played.images() == expected,
            "{name}: {:?}",
            played.end
        );
    }
}

#[test]
fn y4m_gives_the_colours_of_bt601_in_each_of_its_layouts() {
    // The bars' edges are on multiples of four, so no chroma is shared between two of them.
    let colours = [
        [250, 250, 250],
        [190, 190, 2],
        [2, 190, 190],
        [190, 2, 2],
        [2, 2, 190],
        [66, 130, 34],
        [2, 2, 2],
        [130; 3],
    ];
    let bars = RgbImage::from_fn(640, 480, |x, _| Rgb(colours[x as usize / 80]));
    let folder = tempfile::tempdir().unwrap();
    bars.save(folder.path().join("bars.png")).unwrap();
    for format in [
        "yuv420p",
        "yuvj420p",
        "yuv411p",
        "yuv422p",
        "yuv444p",
        "yuv420p10le",
        "yuv444p16le",
        "gray",
    ] {
        let how = format!(
            "-loop 1 -r 500 -i bars.png -frames:v 2 -sws_flags neighbor -pix_fmt {format} -strict -1 -f yuv4mpegpipe -"
        );
        let played = play(ffmpeg_output(folder.path(), &how), every_frame());
        assert_eq!((played.frames.len(), &played.end), (2, &Ok(())), "{format}");
        assert_eq!(
            played
                .notices
                .iter()
                .any(|notice| notice.contains("BT.601 is assumed")),
            format != "gray"
        );
        for (bar, colour) in (0..)
            .zip(colours)
            .filter(|(_, [r, g, b])| format != "gray" || r == g && g == b)
        {
            // Each value is in the middle of its level, so a rounding of one leaves the level as it is.
            assert_eq!(
                played.frames[1].0.pixel(80 * bar + 40, 99),
                colour.map(|value| value / 4),
                "{format}, bar {bar}"
            );
        }
    }
}

#[test]
fn ppm_is_read_as_other_programs_write_it() {
    let mut options = every_frame();
    options.fit = Fit::Tile;
    for bytes in [
        &b"P6 1 1 255 \xfc\x80\x04\nP6\n# a comment\n1 1\n255\n\xfc\x80\x04\r\n"[..],
        b"P6 1 1 63\n\x3f\x20\x01P6 1 1 63\n\x3f\x20\x01",
        b"P6 1 1 65535\n\xfc\xff\x80\x00\x07\xffP6 1 1 65535\n\xfc\xff\x80\x00\x07\xff",
        b"P3\r\n1 1\r\n255\r\n252 128 4\r\nP3 1 1 255 252 128 4",
    ] {
        let played = play(bytes.to_vec(), options);
        let pixels: Vec<_> = played
            .frames
            .iter()
            .map(|(frame, _)| frame.pixel(639, 479))
            .collect();
        assert_eq!(
            (pixels, played.end),
            (vec![[63, 32, 1]; 2], Ok(())),
            "{bytes:?}"
        );
    }
}

#[test]
fn a_film_of_another_size_is_scaled_with_a_notice() {
    let played = play(
        ppm(&RgbImage::from_pixel(32, 12, Rgb([255; 3]))),
        every_frame(),
    );
    assert_eq!(
        played.notices,
        ["film is 32×12, and is scaled to fit 640×480"]
    );
    let column = [119, 120, 359, 360].map(|y| played.frames[0].0.pixel(0, y)[0]);
    assert_eq!(column, [0, 63, 63, 0]);
}

#[test]
fn a_fault_names_its_frame_and_the_frames_before_it_are_shown() {
    let two = film(&[interface(1), interface(2)]);
    let after_two = |more: &[u8]| [&two, more].concat();
    let made = |how: &str| ffmpeg_output(Path::new("."), &format!("{SOURCE} {how}"));
    let cut = |bytes: Vec<u8>, less: usize| bytes[..bytes.len() - less].to_vec();
    let y4m = || made("-pix_fmt gray -f yuv4mpegpipe -");
    let small_gif = ffmpeg_output(
        Path::new("."),
        "-f lavfi -i testsrc=size=64x48:rate=50 -frames:v 3 -f gif -",
    );
    for (bytes, shown, message) in [
        (cut(two.clone(), 1), 1, "film: frame 2 is cut off"),
        (after_two(b"P6 640"), 2, "film: frame 3 is cut off"),
        (
            after_two(&ppm(&RgbImage::new(8, 4))),
            2,
            "frame 3 is 8×4, and the frames before it are 640×480",
        ),
        (
            after_two(b"Segmentation fault\n"),
            2,
            "frame 3 cannot be read as PPM",
        ),
        (
            after_two(b"P6 99999 99999 255\n"),
            2,
            "frame 3 is 99999×99999, and a frame must have",
        ),
        (cut(y4m(), 9), 2, "frame 3 is cut off"),
        (
            [y4m(), b"FRAMF\n".to_vec()].concat(),
            3,
            "frame 4 cannot be read as Y4M: it does not start with FRAME",
        ),
        (
            [y4m(), b"YUV4MPEG2 W8 H4\nFRAME\n".to_vec()].concat(),
            3,
            "frame 4 is 8×4",
        ),
        (
            b"YUV4MPEG2 W8 H4 C444alpha\n".to_vec(),
            0,
            "the colour space 444alpha is not read",
        ),
        (
            b"YUV4MPEG2 W8 H4 F25:0 Ip A1:1\n".to_vec(),
            0,
            "F25:0 is no frame rate",
        ),
        (b"YUV4MPEG2 W8 H4\n".to_vec(), 0, "film is empty"),
        (cut(made("-f apng -"), 99), 2, "frame 3 is cut off"),
        (cut(small_gif, 20), 2, "frame 3 is cut off"),
        (Vec::new(), 0, "film is empty"),
        (
            b"frame,x,y".to_vec(),
            0,
            "frame 1 is not PPM, Y4M, GIF or APNG; raw RGB24 needs its size",
        ),
        (
            made("-f matroska -"),
            0,
            "film is a Matroska or WebM file, which is not read; ffmpeg can",
        ),
        (
            made("-f image2pipe -c:v tiff -"),
            0,
            "film is TIFF, which is not played",
        ),
        (
            [b"\xff\xfe", &two[..]].concat(),
            0,
            "as if a shell or an editor had taken it for text",
        ),
    ] {
        let mut options = every_frame();
        options.fit = Fit::Center;
        let played = play(bytes, options);
        let error = played
            .end
            .map_or_else(|error| error.to_string(), |()| "no error".to_owned());
        assert!(
            error.contains(message) && played.frames.len() == shown,
            "{message}: {error}, after {}",
            played.frames.len()
        );
    }
    let mut raw = every_frame();
    raw.raw_size = Some([4, 2]);
    for (bytes, message) in [
        (vec![7; 50], "frame 3 is cut off after 2 of its 24 bytes"),
        (two, "film is PPM, which states its own size"),
    ] {
        assert!(
            play(bytes, raw)
                .end
                .unwrap_err()
                .to_string()
                .contains(message),
            "{message}"
        );
    }
}
