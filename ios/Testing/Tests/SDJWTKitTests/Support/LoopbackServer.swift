import Foundation

/// An HTTP server on a free port of 127.0.0.1, which answers each request with `respond`. With none, it holds the
/// port and refuses every connection.
final class LoopbackServer: @unchecked Sendable {
  struct Connection {
    fileprivate let socket: Int32
    /// The request line and headers.
    let head: String
    let body: String
    var path: String { String(head.split(separator: " ")[1]) }

    /// Returns false once the client has hung up.
    @discardableResult func write(_ text: String) -> Bool {
      send(socket, text, text.utf8.count, Int32(MSG_NOSIGNAL)) == text.utf8.count
    }

    func reply(_ status: Int = 200, headers: [String] = [], body: String = "") {
      let lines = ["HTTP/1.1 \(status) Status", "Content-Length: \(body.utf8.count)", "Connection: close"] + headers
      write(lines.joined(separator: "\r\n") + "\r\n\r\n" + body)
    }

    func redirect(to location: String) { reply(302, headers: ["Location: \(location)"]) }

    /// Whether the client sends more on this connection, and does not hang up.
    func waitForMore() -> Bool {
      var bytes = [UInt8](repeating: 0, count: 8192)
      return recv(socket, &bytes, bytes.count, 0) > 0
    }

    func waitForHangUp() {
      while waitForMore() {}
    }
  }

  let port: Int
  private let listener = socket(AF_INET, Int32(SOCK_STREAM.rawValue), 0)
  private let log = Log()
  private let isListening: Bool

  var origin: String { "http://127.0.0.1:\(port)" }
  /// What each connection so far began with: a whole request, if it was one.
  var requests: [String] { log.lock.withLock { log.requests } }
  var openConnections: Int { log.lock.withLock { log.open } }

  init(respond: (@Sendable (Connection) -> Void)?) throws {
    isListening = respond != nil
    var address = sockaddr_in()
    address.sin_family = sa_family_t(AF_INET)
    address.sin_addr.s_addr = INADDR_LOOPBACK.bigEndian
    var length = socklen_t(MemoryLayout<sockaddr_in>.size)
    let listener = listener
    let isReady = withUnsafeMutableBytes(of: &address) { bytes in
      let generic = bytes.baseAddress!.assumingMemoryBound(to: sockaddr.self)
      return bind(listener, generic, length) == 0 && (respond == nil || listen(listener, 16) == 0)
        && getsockname(listener, generic, &length) == 0
    }
    guard isReady else { throw POSIXError(.EADDRNOTAVAIL) }
    port = Int(UInt16(bigEndian: address.sin_port))
    guard let respond else { return }
    Thread.detachNewThread { [log] in
      while case let socket = accept(listener, nil, nil), socket >= 0 || errno == EINTR {
        if socket >= 0 { Thread.detachNewThread { log.serve(socket, respond) } }
      }
      close(listener)
    }
  }

  deinit { _ = isListening ? shutdown(listener, Int32(SHUT_RDWR)) : close(listener) }

  private final class Log: @unchecked Sendable {
    let lock = NSLock()
    var requests: [String] = []
    var open = 0

    func serve(_ socket: Int32, _ respond: (Connection) -> Void) {
      var text = Self.receive(socket)
      let isHttp = text.hasPrefix("GET ") || text.hasPrefix("POST ")
      while isHttp, Self.parts(text) == nil, case let more = Self.receive(socket), !more.isEmpty { text += more }
      lock.withLock {
        requests.append(text)
        open += 1
      }
      if isHttp, let (head, body) = Self.parts(text) { respond(Connection(socket: socket, head: head, body: body)) }
      close(socket)
      lock.withLock { open -= 1 }
    }

    private static func receive(_ socket: Int32) -> String {
      var bytes = [UInt8](repeating: 0, count: 8192)
      let count = recv(socket, &bytes, bytes.count, 0)
      return String(decoding: bytes.prefix(max(0, count)), as: UTF8.self)
    }

    /// Nil until the whole request is there.
    private static func parts(_ text: String) -> (head: String, body: String)? {
      guard let gap = text.range(of: "\r\n\r\n") else { return nil }
      let (head, body) = (String(text[..<gap.upperBound]), String(text[gap.upperBound...]))
      let length = head.firstMatch(of: /Content-Length: (\d+)/).flatMap { Int($0.1) } ?? 0
      return body.utf8.count >= length ? (head, body) : nil
    }
  }
}
