// A Credo agent that keeps nothing on disk, and trusts the CA of SDJWT_PKI.

import crypto from "node:crypto";
import { EventEmitter } from "node:events";
import { readFileSync } from "node:fs";
import { Agent, ConsoleLogger, InjectionSymbols, Kms, LogLevel, X509Certificate, X509Module } from "@credo-ts/core";
import { Keys } from "./keys.js";
import { Records } from "./records.js";

export const pkiFile = (name) => readFileSync(`${process.env.SDJWT_PKI}/${name}`, "utf8");

export async function startAgent(openid4vc) {
  const agent = new Agent({
    config: { autoUpdateStorageOnStartup: true, logger: new ConsoleLogger(LogLevel.off) },
    dependencies: { FileSystem: class {}, WebSocketClass: class {}, EventEmitterClass: EventEmitter, fetch },
    modules: {
      storage: { register: (manager) => manager.registerInstance(InjectionSymbols.StorageService, new Records()) },
      kms: new Kms.KeyManagementModule({ backends: [new Keys()] }),
      x509: new X509Module({ trustedCertificates: [pkiFile("ca.pem")] }),
      openid4vc,
    },
  });
  await agent.initialize();
  return agent;
}

/** The certificate NAME.pem, with its key in the agent. */
export async function signingCertificate(agent, name) {
  const privateJwk = crypto.createPrivateKey(pkiFile(`${name}.key`)).export({ format: "jwk" });
  const certificate = X509Certificate.fromEncodedCertificate(pkiFile(`${name}.pem`));
  certificate.keyId = (await agent.kms.importKey({ privateJwk })).keyId;
  return certificate;
}
