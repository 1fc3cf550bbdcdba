"""Downloads over TLS: which certificates are trusted, and the advice when one is refused."""

import ssl
import sys
from pathlib import Path

import pytest

from ripadm import InputError
from ripadm.datasets import sources
from support import run, tool

AUTHORITY = "basicConstraints=critical,CA:TRUE\nsubjectKeyIdentifier=hash\n"
KEY_USAGE = "keyUsage=critical,keyCertSign\n"


def download_bupa():
    return sources.benchmark("BUPA", file=None, data_source="uci", timeout=20)


def refusal():
    with pytest.raises(InputError) as raised:
        download_bupa()
    return str(raised.value)


def make_certificate(name, extensions, signing):
    """Write `name`.key and `name`.pem. `signing` has openssl's options for the signature."""
    Path("extensions").write_text(extensions)
    for arguments in (
        f"ecparam -genkey -name prime256v1 -out {name}.key",
        f"req -new -key {name}.key -subj /CN={name} -out request",
        f"x509 -req -in request -extfile extensions -out {name}.pem {signing}",
    ):
        run([tool("openssl"), *arguments.split()], ".")


@pytest.fixture
def serve_tls(uci, monkeypatch):
    """Gives the server a certificate from a site's own authority, which SSL_CERT_FILE names."""

    def serve(authority=AUTHORITY + KEY_USAGE, days=2, address="127.0.0.1"):
        make_certificate("site", authority, "-signkey site.key -days 2")
        make_certificate(
            "server",
            f"subjectAltName=IP:{address}\nauthorityKeyIdentifier=keyid\n",
            f"-CA site.pem -CAkey site.key -set_serial 2 -days {days}",
        )
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain("server.pem", "server.key")
        uci.socket = context.wrap_socket(uci.socket, server_side=True)
        uci.url = uci.url.replace("http", "https")
        monkeypatch.setenv("RIPADM_UCI_API", f"{uci.url}/api")
        monkeypatch.setenv("SSL_CERT_FILE", str(Path("site.pem").resolve()))

    return serve


@pytest.fixture
def strict_checks(monkeypatch):
    """Makes an earlier Python verify certificates as strictly as 3.13 does."""
    if sys.version_info >= (3, 13):
        return
    create = ssl.create_default_context

    def create_strict():
        context = create()
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", create_strict)


def test_a_sites_authority_is_trusted_through_ssl_cert_file(serve_tls, strict_checks, monkeypatch):
    serve_tls()
    assert download_bupa().source == "UCI data set 60"
    monkeypatch.delenv("SSL_CERT_FILE")
    message = refusal()
    assert "certificate is not trusted" in message and "Set SSL_CERT_FILE" in message


def test_an_authority_without_key_usage_gets_advice_that_can_work(serve_tls, strict_checks):
    serve_tls(authority=AUTHORITY)
    message = refusal()
    assert "strict checks of Python 3.13" in message and "key usage" in message
    assert "`data_dir`" in message and "SSL_CERT_FILE" not in message


def test_an_expired_certificate_is_named_with_the_way_round(serve_tls):
    serve_tls(days=-1)
    message = refusal()
    assert "has expired" in message
    assert "`data_dir`" in message and "SSL_CERT_FILE" not in message


def test_a_certificate_for_another_address_is_refused(serve_tls):
    serve_tls(address="127.0.0.2")
    message = refusal()
    assert "mismatch" in message
    assert "`data_dir`" in message and "SSL_CERT_FILE" not in message
