"""GIF and MP4 files of the motion."""
