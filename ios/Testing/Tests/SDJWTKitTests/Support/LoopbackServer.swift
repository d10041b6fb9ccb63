import Foundation

/// An HTTP server on a free port of 127.0.0.1, which answers each request with `respond`. With none, it holds the
/// port and refuses every connection.
final class LoopbackServer: @unchecked Sendable {
  struct Connection {
    fileprivate let socket: Int32
    /// The request line and headers.
    let head: String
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

    func waitForHangUp() {
      var byte: UInt8 = 0
      while recv(socket, &byte, 1, 0) > 0 {}
    }
  }

  let port: Int
  private let listener = socket(AF_INET, Int32(SOCK_STREAM.rawValue), 0)
  private let log = Log()
  private let isListening: Bool

  var origin: String { "http://127.0.0.1:\(port)" }
  /// What each connection so far began with.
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
      var bytes = [UInt8](repeating: 0, count: 8192)
      let count = recv(socket, &bytes, bytes.count, 0)
      let head = String(decoding: bytes.prefix(max(0, count)), as: UTF8.self)
      lock.withLock {
        requests.append(head)
        open += 1
      }
      if head.hasPrefix("GET ") { respond(Connection(socket: socket, head: head)) }
      close(socket)
      lock.withLock { open -= 1 }
    }
  }
}
