import Foundation
import Testing

/// The root of the checkout, for the fixtures that the other languages' tests have too.
let project = (1...6).reduce(URL(fileURLWithPath: #filePath)) { url, _ in url.deletingLastPathComponent() }

/// One of the PEM texts that the C tests have.
func pem(_ name: String) throws -> String {
  let header = try String(contentsOf: project.appendingPathComponent("tests/c/certificates.h"), encoding: .utf8)
  let literal = try #require(header.components(separatedBy: ";").first { $0.contains(" \(name)[]") })
  let lines = literal.components(separatedBy: "\"").filter { $0.hasSuffix(#"\n"#) }
  return lines.map { String($0.dropLast(2)) }.joined(separator: "\n")
}
