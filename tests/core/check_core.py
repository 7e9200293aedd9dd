"""A build with -DCMSENV_LAYERS=OFF has nothing of the finder. tools/test core runs this."""

from harness import BUILD, PASS, QUICK, UNSUPPORTED, encrypt, refusal, tool
from wrappings import pem


def test_no_layer_is_linked():
    names = tool("nm", BUILD / "libcmsenv.a").decode()
    assert "binary_input_operation" in names
    assert "_layer\n" not in names and "inflater" not in names


def test_what_needs_the_finder_is_refused(sealed):
    assert "no binary message" in refusal(UNSUPPORTED, pem(sealed), *PASS)
    for options in (["--layers", "pem"], ["--peel"]):
        assert "CMSENV_LAYERS" in refusal(UNSUPPORTED, sealed, *PASS, *options)


def test_it_still_writes_pem():
    assert encrypt(*QUICK, "--format", "pem").startswith(b"-----BEGIN CMS-----")
