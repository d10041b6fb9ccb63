import Foundation

extension Data {
  public init?(base64URL text: String) {
    let standard = String(text.map { ["-": "+", "_": "/"][$0] ?? $0 })
    self.init(base64Encoded: standard + repeatElement("=", count: -text.count & 3))
  }

  public var base64URL: String {
    String(base64EncodedString().filter { $0 != "=" }.map { ["+": "-", "/": "_"][$0] ?? $0 })
  }
}

extension String {
  public var base64URL: String { Data(utf8).base64URL }
}
