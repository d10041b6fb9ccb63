import Fixtures
import Foundation
import SDJWTKit
import Testing

/// A registered verifier on loopback, which asks for the name in two credentials and takes an encrypted response.
final class ScriptedVerifier: Sendable {
  typealias Handler = @Sendable (LoopbackServer.Connection) -> Void

  static let origin = "https://verifier.example"
  static let requestType = "Content-Type: application/oauth-authz-req+jwt"
  static let link = "openid4vp://?client_id=shop&request_uri=https%3A%2F%2Fverifier.example%2Frequest"
  static let query = #"{"credentials":[\#(asking(for: "id")),\#(asking(for: "pass"))]}"#

  let server: LoopbackServer
  let encryptionKey: SoftwareKey
  private let signingKey: SoftwareKey
  private let handlers = Locked<[String: Handler]>([:])

  init() throws {
    (signingKey, encryptionKey) = (try SoftwareKey.generate(), try SoftwareKey.generate())
    server = try LoopbackServer { [handlers] in handlers.value[$0.path]?($0) }
    try serve()
    acceptResponses()
  }

  static func asking(for id: String) -> String {
    #"{"id":"\#(id)","format":"dc+sd-jwt","meta":{"vct_values":["urn:example:\#(id)"]},"claims":[{"path":["name"]}]}"#
  }

  var trust: VerifierTrust {
    VerifierTrust(registered: [RegisteredVerifier(clientId: "shop", name: "Shop", keys: signingKey.publicKey().jwk())])
  }

  /// The body of each request to the response URI.
  var posts: [String] {
    server.requests.filter { $0.hasPrefix("POST /response ") }.map { $0.components(separatedBy: "\r\n\r\n")[1] }
  }

  func on(_ path: String, _ handler: @escaping Handler) { handlers.change { $0[path] = handler } }

  func acceptResponses() { on("/response") { $0.reply(body: #"{"redirect_uri":"\#(Self.origin)/done"}"#) } }

  /// Serves a Request Object with these `changes`.
  func serve(_ changes: [String: String?] = [:]) throws {
    let signed = try requestObject(changes)
    on("/request") { $0.reply(headers: [Self.requestType], body: signed) }
  }

  /// `changes` has the JSON of each parameter that differs, or nil for one to leave out.
  func requestObject(_ changes: [String: String?] = [:]) throws -> String {
    let jwk = #"{"alg":"ECDH-ES","# + encryptionKey.publicKey().withKid(kid: "enc").jwk().dropFirst()
    let usual: [String: String?] = [
      "client_id": #""shop""#, "response_type": #""vp_token""#, "response_mode": #""direct_post.jwt""#,
      "response_uri": #""\#(Self.origin)/response""#, "nonce": #""n-1""#, "state": #""s-1""#, "dcql_query": Self.query,
      "client_metadata": #"{"jwks":{"keys":[\#(jwk)]}}"#,
    ]
    let members = usual.merging(changes) { $1 }.compactMap { name, json in json.map { #""\#(name)":\#($0)"# } }
    let payload = "{\(members.joined(separator: ","))}"
    let input = #"{"alg":"ES256","typ":"oauth-authz-req+jwt"}"#.base64URL + "." + payload.base64URL
    return input + "." + (try signingKey.sign(Data(input.utf8))).base64URL
  }

  func decrypt(_ jwe: some StringProtocol) throws -> JSON {
    try JSON(String(decoding: decryptJwe(jwe: String(jwe), recipient: encryptionKey), as: UTF8.self))
  }

  /// The parameters of the last response.
  func received() throws -> JSON { try decrypt(#require(posts.last).dropFirst("response=".count)) }
}
