import Fixtures
import Foundation
import SDJWTKit

extension Parties {
  /// An SD-JWT with no Disclosures around exactly this payload, which the library's issuer might refuse to write.
  func handmade(_ payload: String) throws -> String {
    let input = #"{"alg":"ES256"}"#.base64URL + "." + payload.base64URL
    return input + "." + (try issuerKey.sign(Data(input.utf8))).base64URL + "~"
  }

  /// A Status List Token of eight entries, with `value` at index 3.
  func statusList(at uri: String, value: Int32 = 0, signer: SoftwareKey? = nil) async throws -> String {
    let list = try StatusList(bits: 2, entries: 8)
    try list.setStatus(index: 3, value: value)
    return try await issuer.issueStatusList(
      list: list, options: StatusListOptions(uri: uri), signer: signer ?? issuerKey)
  }

  /// The claims of `Parties`, with their status at index 3 of the list at `uri`.
  static func claims(listedAt uri: String) -> String {
    claims.dropLast() + #","status":{"status_list":{"idx":3,"uri":"\#(uri)"}}}"#
  }
}
