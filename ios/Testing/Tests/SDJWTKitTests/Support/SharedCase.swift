import Fixtures
import Foundation
import SDJWTKit
import Testing

/// One case from the folder that SDJWT_CASES names.
struct SharedCase: Sendable, CustomTestStringConvertible {
  static let folder = ProcessInfo.processInfo.environment["SDJWT_CASES"].flatMap { $0.isEmpty ? nil : $0 }

  let json: JSON
  let testDescription: String

  /// The cases of every file whose name starts with `group`; for "field", all those in the folder of that name beside.
  static func all(_ group: String) throws -> [SharedCase] {
    let cases = try #require(folder)
    let (folder, start) = group == "field" ? (cases + "/../field", "") : (cases, group)
    let files = try FileManager.default.contentsOfDirectory(atPath: folder)
    return try files.filter { $0.hasPrefix(start) && $0.hasSuffix(".json") }.sorted().flatMap { file in
      let cases = try JSON(String(contentsOfFile: "\(folder)/\(file)", encoding: .utf8))["cases"]?.elements ?? []
      return cases.map { SharedCase(json: $0, testDescription: "\(file): \($0["name"]?.text ?? "")") }
    }
  }

  func text(_ name: String) throws -> String { try #require(json[name]).text }
  func isSet(_ name: String) -> Bool { json[name]?.isTrue == true }
  func list(_ name: String) -> [String] { json[name]?.elements.map(\.text) ?? [] }

  var now: Date? { json["now"].flatMap { Double($0.text) }.map(Date.init(timeIntervalSince1970:)) }

  var keyBinding: KeyBinding {
    guard let binding = json["key_binding"] else { return .notRequired }
    // One case has nulls here. As in the cases' own runner, binding is then required for values that no token has.
    return .required(audience: binding["aud"]?.text ?? "None", nonce: binding["nonce"]?.text ?? "None")
  }

  var policy: Policy {
    var policy = Policy(format: json["format"].map { Format(name: $0.text) }, now: now)
    policy.vc = isSet("vc")
    policy.typeMetadata = isSet("type_metadata")
    policy.allowUnpadded = isSet("allow_unpadded")
    policy.tolerances = tolerances
    // A type that a URN names cannot be fetched.
    policy.knownTypesJson = documents.filter { !$0.key.contains("://") }.map(\.value)
    return policy
  }

  var tolerances: [Tolerance] { list("tolerate").map(Tolerance.init(name:)) }
  var fetcher: MemoryFetcher { MemoryFetcher(documents) }

  private var documents: [String: String] {
    Dictionary(uniqueKeysWithValues: (json["documents"]?.members ?? []).map { ($0.name, $0.value.text) })
  }

  func trust() throws -> Trust {
    var trust = try json["issuer_key"].map { try Trust.keys($0.text) } ?? Trust()
    if let anchors = json["trust_anchors"] { trust = try trust.withAnchors(pem: anchors.text) }
    if let crls = json["crls"] { trust = try trust.withCrls(pemOrDer: Data(crls.text.utf8)) }
    return try list("trusted_issuers").reduce(trust) { try $0.withIssuerMetadata(issuer: $1) }
  }

  /// The cases expect a wallet that can show every type.
  func transactionTypes() -> [String] {
    list("transaction_data").compactMap { encoded in
      Data(base64URL: encoded).flatMap { try? JSON(String(decoding: $0, as: UTF8.self))["type"]?.text }
    }
  }

  func holderKey() throws -> SoftwareKey? { try json["holder_key"].map { try .parse(text: $0.text) } }
}
