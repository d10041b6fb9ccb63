import Fixtures
import Foundation
import SDJWTKit
import Testing

struct CertificateTests {
  private static let listURL = "https://issuer.example/status"
  private static let now = Date(timeIntervalSince1970: 1_900_000_000)

  private let certified: Parties
  private let leafKey: SoftwareKey
  private let anchored: Trust

  init() throws {
    certified = try Parties(IssuerOptions(vc: true, x5cPem: pem("LEAF_PEM")))
    leafKey = try .parse(text: pem("LEAF_KEY_PEM"))
    anchored = try Trust().withAnchors(pem: pem("ROOT_PEM"))
  }

  private func credential(_ claims: String = Parties.claims, under trust: Trust, list: String = "") async throws
    -> Credential
  {
    let token = try await certified.issuer.issue(claimsJson: claims, holderKey: nil, signer: leafKey)
    return try await Holder(trust: trust, policy: Policy(vc: true, now: Self.now))
      .importCredential(token: token, fetcher: MemoryFetcher([Self.listURL: list]))
  }

  @Test func aChainInPEMIsIssuedAndItsAuthorityIsNamed() async throws {
    let issuer = try Issuer(options: IssuerOptions(serialization: .flattened, x5cPem: pem("LEAF_PEM")))
    let token = try await issuer.issue(claimsJson: Parties.claims, holderKey: nil, signer: leafKey)
    let holder = try Holder(trust: anchored, policy: Policy(now: Self.now))
    let credential = try holder.importCredential(token: token)
    #expect(credential.envelope().authorityKeyIdentifiers == ["zIwb7dsdiJAkRzIwktbgjt9hWgs"])
    #expect(credential.serialization() == .flattened)
  }

  @Test func aChainThatIsDamagedOrGivenTwiceIsRefused() async {
    await expectError(.invalidArgument, saying: "PEM") { try Issuer(options: IssuerOptions(x5cPem: "not one")) }
    await expectError(.invalidArgument, saying: "both") {
      try Issuer(options: IssuerOptions(x5c: [Data([0])], x5cPem: pem("LEAF_PEM")))
    }
  }

  @Test func aChainNamesItsCRLsAndIsRefusedOnceItIsListedInPEMOrDER() async throws {
    #expect(try await credential(under: anchored).envelope().crlDistributionPoints == ["http://ca.example/1.crl"])
    let text = try pem("LEAF_REVOKED_CRL_PEM")
    let der = try #require(Data(base64Encoded: text.split(separator: "\n").dropFirst().dropLast().joined()))
    for list in [Data(text.utf8), der] {
      await expectError(.untrustedIssuer, saying: "is revoked") {
        try await credential(under: anchored.withCrls(pemOrDer: list))
      }
    }
  }

  @Test func aCRLCanBeRequired() async throws {
    let strict = anchored.requiringCrls()
    await expectError(.untrustedIssuer, saying: "is required") { try await credential(under: strict) }
    let informed = try strict.withCrls(pemOrDer: Data(pem("EMPTY_CRL_PEM").utf8))
    #expect(try await credential(under: informed).envelope().trustSource == .certificate)
    for notAList in [Data(), Data([0x30, 0x80]), Data(try pem("ROOT_PEM").utf8)] {
      await expectError(.invalidArgument, saying: "CRL") { try strict.withCrls(pemOrDer: notAList) }
    }
  }

  @Test func theSignerOfAStatusListCanBeRestricted() async throws {
    let (other, claims, issuer) = (try Parties(), Parties.claims(listedAt: Self.listURL), "https://issuer.example")
    let trust = try Trust.key(other.issuerKey.publicKey(), issuer: issuer)
      .withAnchors(pem: pem("ROOT_PEM"), issuer: issuer)
    let others = try await other.statusList(at: Self.listURL)
    let own = try await certified.statusList(at: Self.listURL, signer: leafKey)
    _ = try await credential(claims, under: trust, list: others)

    await expectError(.statusUnavailable, saying: "own signer") {
      try await credential(claims, under: trust.requiringOwnStatusSigner(), list: others)
    }
    _ = try await credential(claims, under: trust.requiringOwnStatusSigner(), list: own)

    await expectError(.statusUnavailable, saying: "key usage") {
      try await credential(claims, under: trust.requiringStatusExtendedKeyUsage(oid: "1.3.6.1.5.5.7.3.45"), list: own)
    }
    _ = try await credential(claims, under: trust.requiringStatusExtendedKeyUsage(oid: "1.0.18013.5.1.2"), list: own)
  }
}
