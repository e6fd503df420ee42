//! Files that are not read, but are known by their first bytes, so that a message can name them.

/// The brands by which a picture differs from a video in the same ISO container.
const HEIF_BRANDS: [&[u8]; 10] = [
    b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1", b"avif", b"avis",
];
const MP4: &str = "an MP4 or QuickTime file";
const MPEG: &str = "an MPEG file";
/// Each video container's signature, after the offset at which it stands.
const VIDEOS: &[(usize, &[u8], &str)] = &[
    (4, b"ftyp", MP4),
    (4, b"moov", MP4),
    (4, b"mdat", MP4),
    (4, b"wide", MP4),
    (0, b"\x1a\x45\xdf\xa3", "a Matroska or WebM file"),
    (8, b"AVI LIST", "an AVI file"),
    (0, b"FLV\x01", "an FLV file"),
    (0, b"OggS\0", "an Ogg file"),
    (0, b"\x30\x26\xb2\x75\x8e\x66", "a WMV file"),
    (0, b"\0\0\x01\xba\x21", MPEG),
    (0, b"\0\0\x01\xba\x44", MPEG),
    (0, b"\x47\x40\x00\x10\0", MPEG),
    (0, b"\x47\x40\x11\x10\0", MPEG),
];

/// What a file is, and what to do with it. Each message follows the file's name.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Foreign {
    #[error("is a HEIC or AVIF picture, which is not read; export it as JPEG")]
    Heif,
    #[error(
        "is {0}, which is not read; ffmpeg can pipe a video in, as in \
         `ffmpeg -re -i FILE -f image2pipe -c:v ppm - | panelbench stream … -`"
    )]
    Video(&'static str),
}

impl Foreign {
    /// What the file that starts with `head` is, if it is one of these.
    pub fn of(head: &[u8]) -> Option<Self> {
        let has = |offset: usize, bytes: &[u8]| {
            head.get(offset..)
                .is_some_and(|rest| rest.starts_with(bytes))
        };
        if has(4, b"ftyp") && HEIF_BRANDS.iter().any(|brand| has(8, brand)) {
            return Some(Self::Heif);
        }
        let (_, _, name) = VIDEOS
            .iter()
            .find(|(offset, signature, _)| has(*offset, signature))?;
        Some(Self::Video(name))
    }
}
