//! The files that people have: each is played, or is named with what to do.

use std::path::Path;

use super::{every_frame, ffmpeg_output, on_six_bits, play, streamed};
use crate::support::{Rig, run};
use crate::{TFT, assert_fails};

const SOURCE: &str = "-f lavfi -i testsrc=size=640x480:rate=50 -frames:v 3";
const RAW: &str = "-f rawvideo -pix_fmt rgb24 -";

#[test]
fn a_video_is_named_wherever_it_is_given() {
    let rig = Rig::start();
    let home = rig.home();
    for (ending, what) in [
        ("mp4", "an MP4 or QuickTime file"),
        ("mov", "an MP4 or QuickTime file"),
        ("mkv", "a Matroska or WebM file"),
        ("webm", "a Matroska or WebM file"),
        ("avi", "an AVI file"),
        ("flv", "an FLV file"),
        ("ogv", "an Ogg file"),
        ("wmv", "a WMV file"),
        ("mpg", "an MPEG file"),
        ("vob", "an MPEG file"),
        ("ts", "an MPEG file"),
    ] {
        ffmpeg_output(
            home,
            &format!("-f lavfi -i testsrc=size=64x48 -frames:v 2 a.{ending}"),
        );
        let message = format!("is {what}, which is not read; ffmpeg can pipe a video in");
        for command in [
            "render -o a.png --image",
            "stream --port port",
            "stream --port port --size 1x1",
        ] {
            assert_fails(
                home,
                &format!("{command} a.{ending} --panel {TFT}"),
                2,
                &message,
            );
        }
    }
    ffmpeg_output(home, "-f lavfi -i color=size=64x48 -frames:v 2 a.y4m");
    ffmpeg_output(home, "-f lavfi -i color=size=64x48 -frames:v 1 still.png");
    let photo = ffmpeg_output(home, "-i still.png -f mjpeg -");
    let video = std::fs::read(home.join("a.mp4")).unwrap();
    std::fs::write(home.join("moving.jpg"), [photo, video].concat()).unwrap();
    std::fs::write(home.join("a.heic"), b"\0\0\0\x18ftypheic\0\0\0\0mif1heic").unwrap();
    for (command, message) in [
        (
            "render -o a.png --image a.y4m",
            "`panelbench stream` plays it",
        ),
        (
            "render -o a.png --image a.heic",
            "is a HEIC or AVIF picture",
        ),
        ("stream --port port a.heic", "is a HEIC or AVIF picture"),
        ("stream --port port still.png", "is a still picture"),
        ("stream --port port moving.jpg", "is a still picture"),
    ] {
        assert_fails(home, &format!("{command} --panel {TFT}"), 2, message);
    }
}

#[test]
fn animated_webp_and_lossless_pictures_in_a_pipe_are_played_exactly() {
    let here = Path::new(".");
    let expected = on_six_bits(&ffmpeg_output(here, &format!("{SOURCE} {RAW}")));
    for how in [
        "-f image2pipe -c:v png",
        "-f image2pipe -c:v bmp",
        "-f image2pipe -c:v libwebp -lossless 1 -pix_fmt bgra",
        "-f webp -c:v libwebp_anim -lossless 1 -pix_fmt bgra",
        "-f webp -c:v libwebp -lossless 1 -pix_fmt bgra",
    ] {
        let bytes = ffmpeg_output(here, &format!("{SOURCE} {how} -"));
        let played = play(bytes.clone(), every_frame());
        assert_eq!(played.end, Ok(()), "{how}");
        assert!(played.images() == expected, "{how}");

        let cut = play(bytes[..bytes.len() - 9].to_vec(), every_frame());
        assert!(
            cut.end.unwrap_err().to_string().contains("is cut off"),
            "{how}"
        );
        let mut raw = every_frame();
        raw.raw_size = Some([1, 1]);
        let error = play(bytes, raw).end.unwrap_err().to_string();
        assert!(error.contains("states its own size"), "{how}: {error}");
    }
}

#[test]
fn ffmpegs_default_image2pipe_is_played_and_called_lossy() {
    let rig = Rig::start();
    let home = rig.home();
    let fade = "-f lavfi -i color=0xe08020:size=640x480,fade=in:0:2 -frames:v 3";
    ffmpeg_output(home, &format!("{fade} -f image2pipe film"));
    let expected = ffmpeg_output(home, &format!("-f mjpeg -i film {RAW}"));
    let played = play(std::fs::read(home.join("film")).unwrap(), every_frame());
    assert_eq!((played.frames.len(), &played.end), (3, &Ok(())));
    assert!(played.notices[0].contains("is JPEG, which is lossy"));
    for (shown, expected) in played.images().iter().zip(on_six_bits(&expected)) {
        // Two decoders of JPEG may round differently, by one level of six bits.
        assert!(
            shown
                .iter()
                .zip(expected.iter())
                .all(|(a, b)| a.abs_diff(*b) <= 5)
        );
    }
    streamed(&rig, "film");
    assert!(rig.shown().as_ref() == played.images().last());
    let said = run(home, &format!("render --panel {TFT} --image film -o a.png")).stderr;
    assert!(String::from_utf8_lossy(&said).contains("holds several pictures (a stream plays"));
}

#[test]
fn raw_pixels_that_start_like_a_picture_file_are_still_pixels() {
    let mut options = every_frame();
    options.raw_size = Some([8, 1]);
    for pixel in [[0xff, 0xd8, 0xff], *b"BM8", *b"GGG"] {
        let played = play(pixel.repeat(8), options);
        assert_eq!(
            played.frames[0].0.pixel(320, 240),
            pixel.map(|value| value / 4)
        );
    }
}

#[test]
fn an_apng_of_16_bits_is_named_with_a_command_that_makes_it_playable() {
    let rig = Rig::start();
    let home = rig.home();
    ffmpeg_output(home, &format!("{SOURCE} -pix_fmt rgb48be deep.apng"));
    let remedy = "-i FILE -pix_fmt rgba NEW.apng";
    let message = format!(
        "is an APNG of 16 bits a channel, whose pictures are not played (`ffmpeg {remedy}`"
    );
    assert_fails(
        home,
        &format!("stream --port port --panel {TFT} deep.apng"),
        2,
        &message,
    );
    let said = run(
        home,
        &format!("render --panel {TFT} --image deep.apng -o a.png"),
    )
    .stderr;
    assert!(String::from_utf8_lossy(&said).contains(&message));

    ffmpeg_output(home, &remedy.replace("FILE", "deep.apng"));
    streamed(&rig, "--reduce NEW.apng");
    let expected = on_six_bits(&ffmpeg_output(home, &format!("-i deep.apng {RAW}")));
    assert!(rig.shown().as_ref() == expected.last());
}
