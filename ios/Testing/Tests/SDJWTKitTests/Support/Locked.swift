import Foundation

/// A value that a test shares with its server's threads or its callbacks.
final class Locked<Value>: @unchecked Sendable {
  private let lock = NSLock()
  private var stored: Value

  init(_ value: Value) { stored = value }

  var value: Value { lock.withLock { stored } }

  func change(_ change: (inout Value) -> Void) { lock.withLock { change(&stored) } }
}
