"""The page is not in the way, and can be read."""

import base64
import re

import pytest
from browsing import sealed
from harness import PLAINTEXT, ROOT, encrypt
from selenium.webdriver import ActionChains, Keys


def press(page, *keys):
    ActionChains(page.browser).send_keys(*keys).perform()
    return page.browser.switch_to.active_element.get_attribute("id")


@pytest.mark.quick
def test_a_pasted_password_and_a_dropped_key_are_credentials(page, keys, p12):
    page.load(sealed(PLAINTEXT))
    page.hand_over("paste", "secret\n")
    press(page, Keys.ENTER)
    page.wait(lambda: page.text("#open-status") == "Opened.")
    page.hand_over("drop", files=[("ada.p12", p12)])
    assert page.text("#name") == "message.p7m" and "takes none" in page.text("#status")
    page.load(encrypt("--to", keys["rsa"].cert), "second.p7m")
    page.hand_over("drop", files=[("unnamed", p12)])
    assert press(page, "pin") == "passphrase" and page.text("#key-name") == "unnamed"
    press(page, Keys.ENTER)
    page.wait(lambda: page.text("#open-status") == "Opened.")
    page.hand_over("paste", base64.b64encode(sealed(PLAINTEXT)).decode())
    assert page.text("#name") == "pasted"


def test_the_same_file_can_be_chosen_again(page):
    page.load(sealed(PLAINTEXT)[:60])
    page.load(sealed(PLAINTEXT))
    page.wait(lambda: "Encrypted" in page.text("#summary"))
    assert page["#message"].get_attribute("value") == ""


@pytest.mark.quick
def test_the_form_comes_first_and_its_answer_is_in_view(page):
    page.load(sealed(b"hello"))
    assert press(page, "secret") == "password"
    press(page, Keys.ENTER)
    page.wait(lambda: page.text("#plaintext"))
    assert page.run("return document.getElementById('answer').getBoundingClientRect().bottom"
                    " <= innerHeight + 1")
    page.run("document.getElementById('example').focus()")
    assert press(page, Keys.TAB) == "password"


def test_the_tree_is_one_stop_with_arrow_keys_inside(page):
    page.load(sealed(PLAINTEXT))
    page["#findings button"].send_keys(Keys.ENTER)
    assert "iterationCount" in page.text("#tree .marked")
    assert [cell.text for cell in page.all(".digits .marked")] == ["02", "02", "03", "e8"]
    for keys, name in (([Keys.UP], "salt"), ([Keys.LEFT], "parameters"), ([Keys.END], "mac"),
                       ([Keys.HOME, Keys.RIGHT], "contentType")):
        assert press(page, *keys) == "tree" and page.text("#selected").startswith(name)
    press(page, Keys.HOME, Keys.LEFT)
    assert len(page.all("#tree li")) == 1 and press(page, Keys.TAB) == "hex"


def luminance(colour):
    parts = [int(colour[at:at + 2], 16) / 255 for at in (1, 3, 5)]
    linear = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4
              for part in parts]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.quick
def test_both_schemes_have_the_contrast_of_wcag_aa():
    schemes = (ROOT / "src/page/style.css").read_text().split(":root")[1:]
    grounds = ("page", "card", "sunken", "accent-soft")
    pairs = [*((text, ground, 4.5) for text in ("text", "faint", "accent") for ground in grounds),
             *((tone, tone + "-soft", 4.5) for tone in ("good", "warning", "error")),
             ("on-accent", "accent", 4.5), ("edge", "card", 3), ("edge", "page", 3)]
    assert len(schemes) == 2
    for scheme in schemes:
        colours = dict(re.findall(r"--([\w-]+): (#\w{6})", scheme))
        for front, back, least in pairs:
            dark, light = sorted(luminance(colours[name]) for name in (front, back))
            assert (light + 0.05) / (dark + 0.05) >= least, (front, back)


def test_a_phone_needs_no_sideways_scrolling(page, keys, p12):
    page.load(encrypt("--to", keys["rsa"].cert, plaintext=b"word" * 99), "long-name-" * 9)
    page.open_with_key(p12, "pin")
    page.run("document.body.style.width = '375px'")
    page.browser.set_window_size(375, 800)
    assert page.run("return document.body.scrollWidth") <= 375
