import Foundation

/// Applies the core's rules on URLs and addresses to the host that `URLSession` would connect to.
struct Destination: Sendable {
  var allowedInternalHosts: Set<String> = []
  var resolve: @Sendable (String) async -> [Data] = Self.addresses

  /// Throws unless `url` may be fetched. Opens no connection.
  @Sendable func check(_ url: URL) async throws {
    let host = url.host?.lowercased() ?? ""
    if url.scheme == "https", allowedInternalHosts.contains(host) { return }
    do {
      _ = try checkFetchUrl(url: url.absoluteString)
    } catch {
      throw FetchError(reason(for: error))
    }
    let addresses = await resolve(host)
    guard !addresses.isEmpty else { throw FetchError.unreachable("the host's name does not resolve") }
    guard !addresses.contains(where: isInternalAddress) else { throw FetchError("the host has an internal address") }
  }

  /// Every address of `host`, or none. Returns as soon as the task is cancelled, which the look-up itself cannot be.
  @Sendable static func addresses(of host: String) async -> [Data] {
    let (answers, answer) = AsyncStream.makeStream(of: [Data].self)
    DispatchQueue.global().async { answer.yield(lookUp(host)) }
    return await answers.first { _ in true } ?? []
  }

  private static func lookUp(_ host: String) -> [Data] {
    var list: UnsafeMutablePointer<addrinfo>?
    guard getaddrinfo(host, nil, nil, &list) == 0, let list else { return [] }
    defer { freeaddrinfo(list) }
    return sequence(first: list, next: { $0.pointee.ai_next }).compactMap { entry in
      guard let socket = UnsafeRawPointer(entry.pointee.ai_addr) else { return nil }
      switch entry.pointee.ai_family {
      case AF_INET: return withUnsafeBytes(of: socket.loadUnaligned(as: sockaddr_in.self).sin_addr) { Data($0) }
      case AF_INET6: return withUnsafeBytes(of: socket.loadUnaligned(as: sockaddr_in6.self).sin6_addr) { Data($0) }
      default: return nil
      }
    }
  }
}
