// Credo's key management service, in memory. `jose` opens the JWEs, so that no code of ours judges our own.

import crypto from "node:crypto";
import { compactDecrypt } from "jose";

const HASHES = { ES256: "sha256", ES384: "sha384", ES512: "sha512" };

const base64url = (bytes) => Buffer.from(bytes).toString("base64url");
const publicPart = ({ d: _, ...members }) => members;
const forJws = (jwk) => ({ key: jwk, format: "jwk", dsaEncoding: "ieee-p1363" });

export class Keys {
  backend = "memory";
  #keys = new Map();

  isOperationSupported(_context, { operation, type, algorithm }) {
    if (operation === "createKey") return type.kty === "EC";
    if (operation === "sign" || operation === "verify") return algorithm in HASHES;
    return operation !== "encrypt";
  }

  randomBytes(_context, { length }) {
    return crypto.randomBytes(length);
  }

  async getPublicKey(_context, keyId) {
    return this.#keys.has(keyId) ? publicPart(this.#keys.get(keyId)) : null;
  }

  async deleteKey(_context, { keyId }) {
    return this.#keys.delete(keyId);
  }

  async importKey(_context, { privateJwk }) {
    const jwk = { ...privateJwk, kid: privateJwk.kid ?? crypto.randomUUID() };
    this.#keys.set(jwk.kid, jwk);
    return { keyId: jwk.kid, publicJwk: publicPart(jwk) };
  }

  createKey(context, { type, keyId }) {
    const { privateKey } = crypto.generateKeyPairSync("ec", { namedCurve: type.crv });
    return this.importKey(context, { privateJwk: { ...privateKey.export({ format: "jwk" }), kid: keyId } });
  }

  async sign(_context, { keyId, algorithm, data }) {
    return { signature: crypto.sign(HASHES[algorithm], data, forJws(this.#keys.get(keyId))) };
  }

  async verify(_context, { key, algorithm, data, signature }) {
    const publicJwk = publicPart(key.publicJwk ?? this.#keys.get(key.keyId));
    return { verified: crypto.verify(HASHES[algorithm], data, forJws(publicJwk), signature), publicJwk };
  }

  async decrypt(_context, { key, decryption: { aad, iv, tag }, encrypted }) {
    const jwe = [Buffer.from(aad).toString(), "", base64url(iv), base64url(encrypted), base64url(tag)].join(".");
    const privateKey = crypto.createPrivateKey({ key: this.#keys.get(key.keyAgreement.keyId), format: "jwk" });
    return { data: (await compactDecrypt(jwe, privateKey)).plaintext };
  }
}
