"""Why a server's TLS certificate was refused, and what the user can do about it."""

from ssl import SSLCertVerificationError

# OpenSSL's codes for the reasons, from its header x509_vfy.h.
_UNKNOWN_ISSUER = (2, 18, 19, 20, 21)
_NOT_YET_VALID = 9
_EXPIRED = 10
_STRICT_CHECKS = range(80, 95)  # such as 92, for an authority that has no key usage extension

_USE_A_FILE = (
    "get the data set's file another way, and put it in `data_dir` "
    "(for a set of your own, name it in `file`)"
)


def cause_and_fix(error: SSLCertVerificationError) -> tuple[str, str]:
    """Return the cause as a clause, and the fix as a sentence.

    SSL_CERT_FILE helps only if the issuer is unknown. A file of the user's own always helps.
    """
    code = error.verify_code
    reason = error.verify_message.rstrip(".")
    if code in _UNKNOWN_ISSUER:
        cause = f"the server's certificate is not trusted: {reason}"
        return cause, f"Set SSL_CERT_FILE to your site's certificates, or {_USE_A_FILE}."
    if code in (_EXPIRED, _NOT_YET_VALID):
        state = "has expired" if code == _EXPIRED else "is not yet valid"
        cause = f"the certificate of the server or of its issuer {state}"
        return cause, f"If this machine's date is right, {_USE_A_FILE}."
    if code in _STRICT_CHECKS:
        cause = f"a certificate fails the strict checks of Python 3.13 and later: {reason}"
        return cause, f"Ask your site for one that passes them, or {_USE_A_FILE}."
    return f"the server's certificate is not valid: {reason}", f"To go on, {_USE_A_FILE}."
