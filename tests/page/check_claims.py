"""The page calls each file what it is, and claims no more than it knows."""

import base64
from email.message import EmailMessage

import pytest
from browsing import sealed
from harness import PLAINTEXT, encrypt, openssl, run
from selenium.webdriver.support.ui import Select
from wrappings import compressed, named_zip

SECRET = ["--pass", "pass:secret", "--iterations", "1000"]
INVOICE = b"<?xml version='1.0'?><invoice>%s</invoice>"


def signed(keys, content, *options):
    return openssl("cms", "-sign", "-signer", keys["rsa"].cert, "-inkey", keys["rsa"].key,
                   "-binary", "-outform", "der", *options, stdin=content)


def choose(page, number):
    Select(page["#envelope"]).select_by_value(str(number))
    page.settle()


def test_two_signed_files_give_a_choice(page, keys):
    first, second = (signed(keys, INVOICE % each, "-nodetach") for each in (b"one", b"two"))
    page.load(named_zip({"a.xml.p7m": first, "b.xml.p7m": second}), "invoices.zip")
    assert "one" in page.text("#plaintext") and "holds 2" in page.text("#choice")
    choose(page, 2)
    assert "two" in page.text("#plaintext")


def test_signed_and_encrypted_files_share_a_choice(page, keys):
    page.load(named_zip({"a.p7m": signed(keys, INVOICE % b"one", "-nodetach"),
                         "b.p7m": sealed(PLAINTEXT),
                         "c.p7m": compressed(INVOICE % b"two")}), "all.zip")
    assert "holds 1 encrypted message and 2 unencrypted files" in page.text("#choice")
    assert "Opened" in page.open("secret")
    choose(page, 2)
    assert "one" in page.text("#plaintext") and "Signed, not" in page.text("#summary")
    choose(page, 3)
    assert "two" in page.text("#plaintext") and "Signed" not in page.text("#summary")


def test_each_unencrypted_file_has_its_own_kind(page, keys):
    page.load(named_zip({"a.p7m": signed(keys, b"one", "-nodetach"), "b.p7m": compressed(b"two")}))
    choose(page, 2)
    assert "Not encrypted" in page.text("#summary") and not page.text("#expert")


def test_a_message_inside_asks_for_its_own_password(page):
    inner = encrypt("--mail", "--pass", "pass:inner", "--iterations", "1000",
                    plaintext=b"Subject: a\n\nthe text\n")
    page.load(sealed(inner), "mail.eml.p7m")
    page.open("secret")
    assert "another encrypted message" in page.text("#status")
    assert page.saved("#status button") == ("mail.eml", inner)
    assert "Opened" in page.open("inner") and "the text" in page.text("#plaintext")


def test_what_cannot_be_peeled_is_still_offered(page, keys):
    signature = signed(keys, b"elsewhere")
    page.load(sealed(signature))
    assert "as it was decrypted" in page.open("secret")
    assert page.saved("#save-plaintext")[1] == signature


def test_a_signature_and_a_bundle_are_called_so(page, keys):
    page.load(signed(keys, b"elsewhere"), "a.p7s")
    assert "detached signature" in page.text("#summary") and not page.text("#open-status")
    page.load(openssl("crl2pkcs7", "-nocrl", "-certfile", keys["rsa"].cert), "a.p7b")
    assert "bundle of certificates" in page.text("#summary")


@pytest.mark.parametrize("first_field", [b"", b"0: starts as DER does\r\n"])
def test_a_mail_s_fields_are_unchecked(page, first_field):
    mail = encrypt("--mail", *SECRET, "--cipher", "aes-256-gcm",
                   plaintext=b"From: a@example.org\nSubject: pay\n\nthe text\n")
    page.load(first_field + mail.replace(b"a@example", b"b@example"), "mail.eml")
    assert "change to the content" in page.text("#summary")
    assert "pay (unchecked)" in page.text("#summary")
    page.open("secret")
    assert "b@example" in page.text("#opened") and "unchecked" in page.text("#unchecked")


def test_the_library_tells_a_key_from_a_message(page, keys):
    value = b"a: ENC[PKCS7,%s]\n" % base64.b64encode(sealed(PLAINTEXT))
    yaml = value + b"key: |\n" + keys["rsa"].key.read_bytes()
    bare = run("wrap", "--to", keys["rsa"].cert, "--cek", "hex:" + "ab" * 16).stdout
    for name, data in (("a.yaml", yaml), ("a.der", bare)):
        page.hand_over("drop", files=[(name, data)])
        assert page.text("#name") == name and not page.text("#status")
    locked = openssl("pkcs8", "-topk8", "-in", keys["rsa"].key, "-passout", "pass:pin",
                     "-outform", "der")
    page.hand_over("drop", files=[("locked", locked)])
    assert page.text("#name") == "a.der" and page.text("#key-name") == "locked"
    page.load(sealed(PLAINTEXT), "message.key")
    assert page.text("#name") == "message.key"
    page.hand_over("paste", value.decode())
    assert page.text("#name") == "pasted"


@pytest.mark.parametrize("wrap", [bytes, base64.encodebytes, lambda data: named_zip({"a": data})],
                         ids=["binary", "base64", "zip"])
def test_a_signed_invoice_with_an_encrypted_attachment(page, keys, wrap):
    invoice = INVOICE % base64.b64encode(sealed(PLAINTEXT))
    page.load(wrap(signed(keys, invoice, "-nodetach")), "invoice.xml.p7m")
    assert "Signed, not encrypted" in page.text("#summary")
    assert page.saved("#save-plaintext") == ("invoice.xml", invoice)
    choose(page, 1)
    page.open("secret")
    assert page.saved("#save-plaintext") == ("invoice-1-opened.bin", PLAINTEXT)


def test_a_signed_envelope_is_one_encrypted_message(page, keys):
    page.load(signed(keys, sealed(PLAINTEXT), "-nodetach"))
    assert "Opened" in page.open("secret") and not page.text("#choice")


@pytest.mark.parametrize("subtype, disposition", [("calendar", "attachment"), ("plain", "inline")])
def test_a_part_with_a_name_is_saved_as_it_is(page, subtype, disposition):
    mail, part = EmailMessage(), b"BEGIN:VCALENDAR\r\nEND:VCALENDAR\r\n\r\n"
    mail.set_content("the text")
    mail.add_attachment(part, "text", subtype, filename="a.ics", disposition=disposition)
    page.load(sealed(bytes(mail)))
    page.open("secret")
    assert page.saved("#attachments button") == ("a.ics", part)


def test_a_name_that_the_user_had_stays(page):
    page.load(sealed(PLAINTEXT), "server.pem.p7m")
    page.open("secret")
    assert page.saved("#save-plaintext")[0] == "server.pem"


def test_a_file_that_is_too_large_ends_the_last_message(page):
    page.load(sealed(PLAINTEXT))
    page.open("secret")
    page.load(bytes((129 << 20) + 1), "large.p7m")
    assert "large.p7m is too large" in page.text("#status") and not page.text("#plaintext")


def test_a_folder_is_not_read(page):
    if page.browser.name == "firefox":
        pytest.skip("Firefox's driver chooses no folder")
    page["#message"].send_keys(str(page.folder))
    page.settle()
    assert "folder" in page.text("#open-status")


def test_a_stopped_encryption_says_so(page):
    page.run("""const post = Worker.prototype.postMessage;
        Worker.prototype.postMessage = function (task) {
            if (task.name !== "encrypt") post.call(this, task);
        };""")
    page.choose("#content", PLAINTEXT, "endless")
    page["#new-password"].send_keys("a")
    page["#repeated-password"].send_keys("a")
    page["#seal button"].click()
    page.wait(lambda: "Encrypting" in page.text("#doing"))
    page.load(sealed(PLAINTEXT))
    assert "nothing was saved" in page.text("#seal-status")


def test_sm2_is_unsupported_and_not_broken(page):
    enveloped, sm2 = bytes.fromhex("2a864886f70d010703"), bytes.fromhex("2a811ccf550601040203")
    message = encrypt(*SECRET, "--cipher", "aes-256-cbc")
    page.load(b"\x30\x80\x06\x0a" + sm2 + message.partition(enveloped)[2])
    assert "SM2" in page.text("#current") and "Broken" not in page.text("#current")


def test_a_refusal_has_a_button_that_lifts_it(page):
    message = encrypt(*SECRET, "--cipher", "aes-256-cbc")
    page.load(b"\0\1unknown" + message)
    assert "unknown format" in page.open("secret")
    page["#open-status button"].click()
    page.settle()
    assert page.saved("#save-plaintext")[1] == PLAINTEXT
    cbc, ofb = (bytes.fromhex("0609608648016503040" + end) for end in ("12a", "12b"))
    page.load(ofb.join(message.rsplit(cbc, 1)))
    assert "old cipher" in page.open("secret")
    page["#open-status button"].click()
    page.settle()
    assert "Opened" in page.text("#open-status")
