"""`make demo-wallet`: the whole path of a credential, with Credo as the issuer and the verifier."""

import os
import shutil
import subprocess
import tempfile
import textwrap

from credo_peer import Session, control
from peer import CA, PEER

OPTIONS = "--dir wallet --trust-anchor ca.pem --verifier-anchor ca.pem --tls-anchor ca.pem --allow-internal-hosts"


def say(text: str) -> None:
    print(f"\n{textwrap.fill(text, 100)}", flush=True)


def wallet(*arguments: str) -> None:
    shown = [f"'{argument[:40]}...'" if "://" in argument else argument for argument in arguments]
    print(f"\n   $ sdjwt wallet {' '.join(shown)} $OPTIONS\n", flush=True)
    command = [os.environ["SDJWT"], "wallet", *arguments, *OPTIONS.split()]
    printed = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", timeout=60, check=True).stdout
    print(textwrap.indent(printed, "   "), end="", flush=True)


def main() -> None:
    say(f"A test issuer and a test verifier listen at {PEER}. Every command gets these options:")
    print(f"\n   OPTIONS='{OPTIONS}'")

    offer = control("offer", {"txCode": True})
    say(
        f"1. The issuer shows an offer as a QR code, and sends the code {offer['txCode']} by text message. "
        "The wallet makes five keys, and gets a copy of the credential for each."
    )
    wallet("receive", offer["url"], "--tx-code", offer["txCode"], "--copies", "5")

    session = Session()
    say("2. A verifier asks for the given name. The wallet checks who asks, and sends only that, encrypted.")
    wallet("present", session.made["url"], "--yes")

    (claims,) = session.result()["claims"]["pid"]
    say("3. The verifier has checked the response. It holds these claims, and no family name or address:")
    print()
    for name, value in claims.items():
        print(f"   {name:11} {'the public key of this one copy' if name == 'cnf' else value}")

    say("4. That copy is spent. The next verifier gets another, with another key and other signatures.")
    wallet("list")

    say("5. The wallet remembers who got what.")
    wallet("history")

    say("docs/command.md has the command, and docs/receiving.md and docs/presenting.md the calls for an app.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(CA, folder)
        os.chdir(folder)
        main()
