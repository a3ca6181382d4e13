"""What the writers of all kinds of document share."""

import subprocess
from pathlib import Path

from PIL import Image


def convert(extension, *files):
    """Has LibreOffice save each file in another format, in the folder `libreoffice`."""
    profile = Path("profile").absolute().as_uri()
    options = ["--headless", f"-env:UserInstallation={profile}", "--convert-to", extension, "--outdir", "libreoffice"]
    subprocess.run(["soffice", *options, *files], check=True, capture_output=True)


def picture():
    Image.radial_gradient("L").save("picture.png")
    return "picture.png"
