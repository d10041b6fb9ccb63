import Foundation

/// Runs `work` for at most `seconds`, and at most a day. `URLSession`'s own timeout starts again with each byte.
func withDeadline<T: Sendable>(seconds: TimeInterval, _ work: @escaping @Sendable () async throws -> T) async throws
  -> T
{
  let seconds = seconds > 0 ? min(seconds, 86_400) : 0
  return try await withThrowingTaskGroup(of: T.self) { race in
    race.addTask { try await work() }
    race.addTask {
      try await Task.sleep(nanoseconds: UInt64(seconds * 1e9))
      throw FetchError.unreachable("no complete answer within \(seconds) seconds")
    }
    defer { race.cancelAll() }
    let first = await race.nextResult()
    try Task.checkCancellation()
    guard let first else { throw CancellationError() }
    return try first.get()
  }
}
