"""A realm that issues identity cards, on the Keycloak that with-keycloak.sh has started."""

import html
import json
import os
import re
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path
from typing import Any

from peer import CA, PEER, PKI, REDIRECT_URI, Json, browse, client

CLIENT_ID = "wallet"
USER = {"username": "erika", "password": "test"}
KEY_PROVIDER = "org.keycloak.keys.KeyProvider"


def call(url: str, body: Any = None, token: str | None = None) -> Any:
    """Posts bytes as a form and anything else as JSON. Gives the answer's JSON, or the id of what was made."""
    headers = {"Accept": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
    if not isinstance(body, bytes | None):
        body, headers["Content-Type"] = json.dumps(body).encode(), "application/json"
    try:
        with client().open(urllib.request.Request(url, body, headers), timeout=300) as answer:
            made = answer.headers["Location"]
            return made.split("/")[-1] if made else json.loads(answer.read() or "null")
    except urllib.error.HTTPError as refusal:
        refusal.add_note(f"{url}: {refusal.read().decode()}")
        raise


def access_token(realm: str, **form: str) -> str:
    body = urllib.parse.urlencode({"grant_type": "password", **form}).encode()
    return call(f"{PEER}/realms/{realm}/protocol/openid-connect/token", body)["access_token"]


def administer(path: str, body: Any = None) -> Any:
    password = os.environ["SDJWT_KEYCLOAK_PASSWORD"]
    token = access_token("master", client_id="admin-cli", username="admin", password=password)
    return call(f"{PEER}/admin/realms{path}", body, token)


class Realm:
    def __init__(self) -> None:
        self.name = f"test-{os.urandom(4).hex()}"
        self.issuer = f"{PEER}/realms/{self.name}"
        attributes = {
            "oid4vci.batch_credential_issuance.batch_size": "10",
            # Its default is a self-signed RSA key.
            "oid4vci.signed_metadata.alg": "ES256",
            "oid4vci.request.encryption.required": "true",
            "oid4vci.response.encryption.required": "true",
        }
        realm = {"realm": self.name, "enabled": True, "verifiableCredentialsEnabled": True, "attributes": attributes}
        administer("", realm)
        self._add_keys()
        self._add_credential()
        self._add_wallet()
        self._add_user()

    def metadata(self) -> Json:
        return call(f"{PEER}/.well-known/openid-credential-issuer/realms/{self.name}")

    def offer(self, pre_authorized: bool) -> str:
        terms = {"credential_configuration_id": "pid", "pre_authorized": pre_authorized, "target_user": "erika"}
        url = f"{self.issuer}/protocol/oid4vc/create-credential-offer?{urllib.parse.urlencode(terms)}"
        made = call(url, token=access_token(self.name, client_id=CLIENT_ID, **USER))
        uri = urllib.parse.quote(f"{made['issuer']}/{made['nonce']}", safe="")
        return f"openid-credential-offer://?credential_offer_uri={uri}"

    def sign_in(self, url: str) -> str:
        """Fills in the login page, and gives the redirect to the wallet."""
        browser = client()
        with browser.open(url, timeout=120) as page:
            (action,) = re.findall(r'<form[^>]* action="([^"]+)"', page.read().decode())
        return browse(html.unescape(action), USER, browser)

    def sign_out(self) -> None:
        administer(f"/{self.name}/users/{self.user}/logout", {})

    def _add(self, path: str, body: Any) -> Any:
        return administer(f"/{self.name}/{path}", body)

    def _add_keys(self) -> None:
        # Keycloak reads a keystore only from the realm's folder.
        keystore = Path(os.environ["SDJWT_KEYCLOAK_DATA"], self.name, "issuer.p12")
        keystore.parent.mkdir(parents=True)
        files = ["-inkey", PKI / "issuer.key", "-in", PKI / "issuer.pem", "-certfile", CA, "-out", keystore]
        subprocess.run(["openssl", "pkcs12", "-export", "-name", "issuer", "-passout", "pass:test", *files], check=True)
        signing = {
            "keystore": str(keystore),
            "keystoreType": "PKCS12",
            "keystorePassword": "test",
            "keyAlias": "issuer",
            "keyPassword": "test",
            "algorithm": "ES256",
            "priority": "100",
        }
        encryption = {"ecdhAlgorithm": "ECDH-ES", "ecdhEllipticCurveKey": "P-256"}
        for provider, settings in [("java-keystore", signing), ("ecdh-generated", encryption)]:
            component = {"name": provider, "providerId": provider, "providerType": KEY_PROVIDER}
            self._add("components", component | {"config": {name: [value] for name, value in settings.items()}})

    def _add_credential(self) -> None:
        mappers = [
            {
                "name": claim,
                "protocol": "oid4vc",
                "protocolMapper": "oid4vc-user-attribute-mapper",
                "config": {"claim.name": claim, "userAttribute": attribute},
            }
            for claim, attribute in [("given_name", "firstName"), ("family_name", "lastName")]
        ]
        attributes = {
            "include.in.token.scope": "true",
            "vc.format": "dc+sd-jwt",
            "vc.verifiable_credential_type": "urn:eudi:pid:1",
            "vc.credential_signing_alg": "ES256",
            "vc.binding_required": "true",
            "vc.binding_required_proof_types": "jwt",
            "vc.cryptographic_binding_methods_supported": "jwk",
        }
        scope = {"name": "pid", "protocol": "oid4vc", "protocolMappers": mappers, "attributes": attributes}
        self._add("client-scopes", scope)

    def _add_wallet(self) -> None:
        wallet = {
            "clientId": CLIENT_ID,
            "publicClient": True,
            "directAccessGrantsEnabled": True,
            "redirectUris": [REDIRECT_URI],
            "optionalClientScopes": ["pid"],
            "defaultClientScopes": ["basic", "roles", "profile"],
            "attributes": {"oid4vci.enabled": "true"},
        }
        self._add("clients", wallet)

    def _add_user(self) -> None:
        user = {
            "username": USER["username"],
            "enabled": True,
            "firstName": "Erika",
            "lastName": "Mustermann",
            "email": "erika@example.org",
            "emailVerified": True,
            "credentials": [{"type": "password", "value": USER["password"]}],
        }
        self.user = self._add("users", user)
        self._add(f"users/{self.user}/vc/credentials", {"credentialScopeName": "pid"})
        role = administer(f"/{self.name}/roles/credential-offer-create")
        self._add(f"users/{self.user}/role-mappings/realm", [role])
