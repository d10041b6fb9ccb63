// npm's @sd-jwt/core, dcql and jose behind a pipe: one JSON request a line in, one JSON reply a line out.

import crypto from "node:crypto";
import readline from "node:readline";
import { FlattenJSON, GeneralJSON, SDJwtInstance } from "@sd-jwt/core";
import { DcqlQuery } from "dcql";
import { CompactEncrypt, compactDecrypt, importJWK } from "jose";

const hashOf = (alg) => (alg === "EdDSA" ? null : `sha${alg.slice(2)}`);

function keyOptions(jwk) {
  const pss = { padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: crypto.constants.RSA_PSS_SALTLEN_DIGEST };
  return { key: jwk, format: "jwk", dsaEncoding: "ieee-p1363", ...(jwk.alg.startsWith("PS") ? pss : {}) };
}

const sign = (jwk, data) => crypto.sign(hashOf(jwk.alg), Buffer.from(data), keyOptions(jwk)).toString("base64url");

const verify = (jwk, data, signature) =>
  crypto.verify(hashOf(jwk.alg), Buffer.from(data), keyOptions(jwk), Buffer.from(signature, "base64url"));

const library = (options) =>
  new SDJwtInstance({
    hasher: (data, alg) => crypto.createHash(alg.replace("sha-", "sha")).update(data).digest(),
    saltGenerator: () => crypto.randomBytes(16).toString("base64url"),
    ...options,
  });

function compact(token) {
  if (!token.startsWith("{")) return token;
  const json = JSON.parse(token);
  return json.signatures ? GeneralJSON.fromSerialized(json).toEncoded(0) : FlattenJSON.fromSerialized(json).toEncoded();
}

function serialized(token, serialization) {
  const form = { flattened: FlattenJSON, general: GeneralJSON }[serialization];
  return form ? JSON.stringify(form.fromEncode(token).toJson()) : token;
}

const operations = {
  async issue({ claims, frame, key, hash, serialization }) {
    const issuer = library({ signer: (data) => sign(key, data), signAlg: key.alg, hashAlg: hash });
    return serialized(await issuer.issue(claims, frame), serialization);
  },

  async present({ token, frame, key, aud, nonce, serialization }) {
    const holder = library({ kbSigner: (data) => sign(key, data), kbSignAlg: key.alg });
    const kb = { payload: { aud, nonce, iat: Math.floor(Date.now() / 1000) } };
    return serialized(await holder.present(compact(token), frame, { kb }), serialization);
  },

  async verify({ token, key, aud, nonce }) {
    const verifier = library({
      verifier: (data, signature) => verify(key, data, signature),
      kbVerifier: (data, signature, payload) => verify(payload.cnf.jwk, data, signature),
    });
    const options = { keyBindingNonce: nonce, expectedKeyBindingAudience: aud };
    return (await verifier.verify(compact(token), options)).payload;
  },

  match({ query, credentials }) {
    const parsed = DcqlQuery.parse(query);
    DcqlQuery.validate(parsed);
    const result = DcqlQuery.query(parsed, credentials);
    const met = Object.values(result.credential_matches).filter((match) => match.success);
    return { can_be_met: result.can_be_satisfied, met: met.map((match) => match.credential_query_id) };
  },

  async encrypt({ plaintext, key, enc, apu, apv }) {
    const bytes = (text) => (text ? Buffer.from(text) : undefined);
    return new CompactEncrypt(Buffer.from(plaintext))
      .setProtectedHeader({ alg: "ECDH-ES", enc })
      .setKeyManagementParameters({ apu: bytes(apu), apv: bytes(apv) })
      .encrypt(await importJWK(key, "ECDH-ES"));
  },

  async decrypt({ jwe, key }) {
    const { plaintext, protectedHeader } = await compactDecrypt(jwe, await importJWK(key, "ECDH-ES"));
    return { plaintext: Buffer.from(plaintext).toString(), header: protectedHeader };
  },
};

for await (const line of readline.createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  try {
    console.log(JSON.stringify({ result: await operations[request.operation](request) }));
  } catch (error) {
    console.log(JSON.stringify({ error: String(error) }));
  }
}
