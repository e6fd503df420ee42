use std::path::Path;

use image::{DynamicImage, ImageEncoder, Rgb, RgbImage};

use crate::support::expected::{PANELS, picture};
use crate::support::{Rig, json, run};
use crate::{STN, TFT, assert_fails};

#[test]
fn a_picture_passes_untouched_at_the_panels_size_and_is_fitted_at_another() {
    let rig = Rig::start();
    let send = |file: &str| {
        run(
            rig.home(),
            &format!("send --port port --panel {TFT} --image {file}"),
        )
    };
    let ramp = picture(&PANELS[0], "gray-ramp");
    image::DynamicImage::from(ramp.clone())
        .into_luma16()
        .save(rig.home().join("ramp.png"))
        .unwrap();
    assert_eq!(send("ramp.png").stderr, b"");
    assert!(rig.shown().unwrap() == ramp);

    let half_clear = image::RgbaImage::from_pixel(10, 10, image::Rgba([255, 0, 0, 130]));
    half_clear.save(rig.home().join("square.png")).unwrap();
    assert!(
        String::from_utf8_lossy(&send("square.png").stderr).contains("is 10×10, and is scaled")
    );
    let shown = rig.shown().unwrap();
    assert_eq!(
        [79, 80, 559, 560].map(|x| shown[(x, 0)][0]),
        [0, 130, 130, 0]
    );

    for (content, cause) in [
        ("P6 16385 12288 255 ", "limit of 200 megapixels"),
        ("P6 65536 1 255 ", "65535 pixels a side"),
        ("words", "cannot be read as"),
    ] {
        std::fs::write(rig.home().join("bad.ppm"), content).unwrap();
        assert_fails(
            rig.home(),
            &format!("render --panel {TFT} --image bad.ppm -o a.png"),
            2,
            cause,
        );
    }
}

pub fn rendered(home: &Path, arguments: &str) -> RgbImage {
    let output = run(home, &format!("render {arguments} -o out.png"));
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    image::open(home.join("out.png")).unwrap().into_rgb8()
}

/// An 8-bit value as a 6-bit panel's file has it.
pub fn six_bits(value: u8) -> u8 {
    value & 0xfc | value >> 6
}

#[test]
fn every_kind_of_file_loses_only_its_low_bits() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let colour = RgbImage::from_fn(640, 480, |x, y| Rgb([x as u8, y as u8, (x * y) as u8]));
    let gray = image::GrayImage::from_fn(640, 480, |x, y| [(x + y) as u8].into());
    colour.save(path("rgb.bmp")).unwrap();
    colour.save(path("rgb.ppm")).unwrap();
    gray.save(path("gray.pgm")).unwrap();
    DynamicImage::from(gray.clone())
        .into_luma_alpha8()
        .save(path("gray.png"))
        .unwrap();
    // Low bytes that would carry, if they were rounded.
    let deep = image::ImageBuffer::from_fn(640, 480, |x, y| {
        Rgb(colour[(x, y)].0.map(|value| u16::from(value) << 8 | 0xff))
    });
    deep.save(path("deep.png")).unwrap();
    let palette: Vec<_> = (0..=255).map(|index| [index, 255 - index, 7]).collect();
    let mut file = std::fs::File::create(path("palette.png")).unwrap();
    let mut bmp = image::codecs::bmp::BmpEncoder::new(&mut file);
    bmp.encode_with_palette(
        &gray,
        640,
        480,
        image::ExtendedColorType::L8,
        Some(&palette),
    )
    .unwrap();

    let grays = DynamicImage::from(gray.clone()).into_rgb8();
    let looked_up = RgbImage::from_fn(640, 480, |x, y| {
        palette[usize::from(gray[(x, y)][0])].into()
    });
    for (file, source) in [
        ("rgb.bmp", &colour),
        ("rgb.ppm", &colour),
        ("deep.png", &colour),
        ("gray.pgm", &grays),
        ("gray.png", &grays),
        ("palette.png", &looked_up),
    ] {
        let found = rendered(folder.path(), &format!("--panel {TFT} --image {file}"));
        assert!(
            found
                .iter()
                .copied()
                .eq(source.iter().copied().map(six_bits)),
            "{file}"
        );
    }
}

#[test]
fn a_jpeg_is_turned_as_its_exif_data_says() {
    let folder = tempfile::tempdir().unwrap();
    let on_its_side = RgbImage::from_fn(480, 640, |x, y| {
        Rgb([if x < 240 && y < 320 { 255 } else { 0 }; 3])
    });
    let mut jpeg = image::codecs::jpeg::JpegEncoder::new(
        std::fs::File::create(folder.path().join("a.jpg")).unwrap(),
    );
    // One TIFF entry: orientation 6, a quarter turn clockwise.
    jpeg.set_exif_metadata(
        b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0".to_vec(),
    )
    .unwrap();
    on_its_side.write_with_encoder(jpeg).unwrap();
    let upright = rendered(folder.path(), &format!("--panel {TFT} --image a.jpg"));
    assert_eq!(
        [(5, 5), (635, 5), (5, 475), (635, 475)].map(|at| upright[at][1] > 200),
        [false, true, false, false]
    );
}

#[test]
fn another_size_is_cropped_centred_or_tiled_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let thirds = RgbImage::from_fn(90, 12, |x, _| {
        Rgb([0, 1, 2].map(|third| if x / 30 == third { 255 } else { 0 }))
    });
    thirds.save(folder.path().join("a.png")).unwrap();
    let black = Rgb([0; 3]);
    type Pixel<'a> = &'a dyn Fn(u32, u32) -> Rgb<u8>;
    let cases: [(&str, Pixel); 3] = [
        ("crop", &|_, _| Rgb([0, 255, 0])),
        ("center", &|x, y| {
            *thirds
                .get_pixel_checked(x.wrapping_sub(275), y.wrapping_sub(234))
                .unwrap_or(&black)
        }),
        ("tile", &|x, y| thirds[(x % 90, y % 12)]),
    ];
    for (fit, pixel) in cases {
        assert!(
            rendered(
                folder.path(),
                &format!("--panel {TFT} --image a.png --fit {fit}")
            ) == RgbImage::from_fn(640, 480, pixel),
            "{fit}"
        );
    }
}

#[test]
fn a_picture_that_is_scaled_by_a_whole_number_keeps_its_hard_edges() {
    let folder = tempfile::tempdir().unwrap();
    let dot = |x: u32, y: u32| Rgb([x % 2, y % 2, (x + y) % 3 / 2].map(|lit| 255 * lit as u8));
    for (fit, [width, height], factor, [left, top]) in [
        ("fit", [320, 240], 2, [0, 0]),
        ("fit", [320, 200], 2, [0, 40]),
        ("fit", [160, 160], 3, [80, 0]),
        ("crop", [160, 160], 4, [0, -80]),
    ] {
        let art = RgbImage::from_fn(width, height, dot);
        art.save(folder.path().join("art.png")).unwrap();
        let expected = RgbImage::from_fn(640, 480, |x, y| {
            let x = (x as i32 - left).div_euclid(factor) as u32;
            let y = (y as i32 - top).div_euclid(factor) as u32;
            *art.get_pixel_checked(x, y).unwrap_or(&Rgb([0; 3]))
        });
        let arguments = format!("--panel {TFT} --image art.png --fit {fit}");
        assert!(
            rendered(folder.path(), &arguments) == expected,
            "{width}×{height}, {fit}"
        );
    }
}

#[test]
fn a_set_finds_its_pictures_after_its_folder_is_moved() {
    use panelbench::pattern::{Content, Fit, PatternSet, PlacedPicture, Step};

    let folder = tempfile::tempdir().unwrap();
    let (home, bars) = (folder.path(), picture(&PANELS[0], "color-bars"));
    let file = home.join("before/pictures/bars.png");
    std::fs::create_dir_all(file.parent().unwrap()).unwrap();
    bars.save(&file).unwrap();
    let mut set = PatternSet::default();
    set.steps.push(Step::new(Content::Picture(PlacedPicture {
        file,
        fit: Fit::Fit,
    })));
    set.save(&home.join("before/set.ron")).unwrap();
    std::fs::rename(home.join("before"), home.join("after")).unwrap();
    let windows = std::fs::read_to_string(home.join("after/set.ron"))
        .unwrap()
        .replace('/', "\\\\");
    std::fs::write(home.join("after/windows.ron"), windows).unwrap();
    for set in ["set", "windows"] {
        assert!(
            run(
                home,
                &format!("render --panel {TFT} --set after/{set}.ron -o {set}")
            )
            .status
            .success()
        );
        assert!(
            image::open(home.join(set).join("01-bars.png"))
                .unwrap()
                .into_rgb8()
                == bars
        );
    }
    std::fs::remove_file(home.join("after/pictures/bars.png")).unwrap();
    assert_fails(
        home,
        &format!("render --panel {TFT} --set after/set.ron -o out"),
        2,
        "set.ron: step 1 (bars): ",
    );
}

/// Smooth on the left, and busy on the right.
pub fn photograph() -> RgbImage {
    RgbImage::from_fn(640, 480, |x, y| {
        let (x, y) = (f64::from(x), f64::from(y));
        Rgb([1.0, 1.3, 1.7].map(|pace| {
            (127.0
                + 60.0 * (x * x * pace / 5000.0 + y / 37.0).sin()
                + 60.0 * (y * pace / 19.0).cos()) as u8
        }))
    })
}

#[test]
fn what_does_not_fit_is_refused_and_what_is_reduced_is_what_was_previewed() {
    let rig = Rig::start();
    photograph().save(rig.home().join("photo.png")).unwrap();
    for panel in [TFT, STN] {
        let source = format!("--panel {panel} --image photo.png");
        assert_fails(
            rig.home(),
            &format!("send --port port {source}"),
            1,
            "more than it has; `--reduce`",
        );
        let sent = run(rig.home(), &format!("send --port port {source} --reduce"));
        assert!(String::from_utf8_lossy(&sent.stderr).contains("note: The picture is reduced"));
        assert!(
            rig.shown().unwrap() == rendered(rig.home(), &format!("{source} --reduce")),
            "{panel}"
        );
    }
    // On the STN, each patch of dither keeps the light that the picture has there.
    let blurred = |picture: &RgbImage| image::imageops::thumbnail(picture, 40, 30).into_raw();
    let worst = blurred(&rig.shown().unwrap())
        .into_iter()
        .zip(blurred(&photograph()))
        .map(|(a, b)| a.abs_diff(b))
        .max();
    assert!(worst < Some(17), "{worst:?}");
    let sent = json(
        rig.home(),
        &format!("send --port port --panel {TFT} --pattern gray-ramp --reduce"),
    );
    assert!(
        sent["verified"] == true && rig.shown().unwrap() == picture(&PANELS[0], "gray-ramp"),
        "what fits is left alone"
    );
}

#[test]
fn a_picture_is_reduced_for_the_store_that_the_bridge_reports() {
    let shown_with = |store_bytes: u32| {
        let rig = Rig::with_flags(&["--store", &store_bytes.to_string()]);
        photograph().save(rig.home().join("photo.png")).unwrap();
        let sent = json(
            rig.home(),
            &format!("send --port port --panel {TFT} --image photo.png --reduce"),
        );
        assert_eq!(sent["verified"], true);
        let shown = rig.shown().unwrap();
        let squares = shown
            .iter()
            .zip(photograph().into_raw())
            .map(|(&a, b)| u64::from(a.abs_diff(six_bits(b))).pow(2));
        squares.sum::<u64>()
    };
    let errors = [50_000, 221_184, 600_000].map(shown_with);
    assert!(errors[0] > errors[1] && errors[1] > errors[2], "{errors:?}");
}

#[test]
fn reducing_beats_every_even_grid_of_blocks_that_fits() {
    let folder = tempfile::tempdir().unwrap();
    let photo = photograph();
    photo.save(folder.path().join("photo.png")).unwrap();
    let error = |picture: &RgbImage| {
        picture
            .iter()
            .zip(photo.iter())
            .map(|(&a, &b)| u64::from(a.abs_diff(six_bits(b))).pow(2))
            .sum::<u64>()
    };
    let reduced = error(&rendered(
        folder.path(),
        &format!("--panel {TFT} --image photo.png --reduce"),
    ));
    // A block takes a word, and the bridge has 55,296.
    for (across, down) in [(110, 480), (220, 240), (320, 160)] {
        let small = image::imageops::thumbnail(&photo, across, down);
        let blocks = RgbImage::from_fn(640, 480, |x, y| {
            small[(x * across / 640, y * down / 480)]
                .0
                .map(six_bits)
                .into()
        });
        assert!(
            reduced < error(&blocks),
            "{across}×{down}: {reduced} against {}",
            error(&blocks)
        );
    }
}
