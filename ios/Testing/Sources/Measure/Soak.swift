import Fixtures
import Foundation
import SDJWTKit

/// Over 100,000 rounds, this is less than the smallest allocation leaked once a round.
private let allowedGrowth = 1 << 20

/// A wallet's life waits for the disk, so it is part of one round in this many.
private let roundsPerLife = 20

/// Runs all three roles `rounds` times, with two refusals each time, and both of a wallet's flows on a store. It fails
/// unless memory stays flat.
func soak(rounds: Int) async throws {
  guard rounds >= 10 else { throw Failure(description: "the soak needs at least 10 rounds") }
  let folder = FileManager.default.temporaryDirectory.appendingPathComponent("sdjwt-soak-\(UUID())")
  defer { try? FileManager.default.removeItem(at: folder) }
  let (parties, peers) = (try Parties(), try MemoryPeers())
  func run(_ count: Int) async throws {
    for index in 0..<count {
      try await round(parties)
      guard index.isMultiple(of: roundsPerLife) else { continue }
      try await life(in: folder, among: peers, signsIn: index.isMultiple(of: 2 * roundsPerLife))
    }
  }
  try await run(max(rounds / 20, 10 * roundsPerLife))
  let before = try residentBytes()
  try await run(rounds)
  let after = try residentBytes()
  print("Swift: \(before / 1024) KiB resident after warming up, \(after / 1024) KiB after \(rounds) rounds")
  guard after - before <= allowedGrowth else { throw Failure(description: "memory grew") }
}

private func round(_ parties: Parties) async throws {
  let selection = try await parties.selection()
  let presentation = try await selection.present(signer: parties.holderKey)
  guard try await parties.disclosed("given_name", in: presentation) == selection.preview().requested.map(\.text),
    (try? await parties.disclosed("given_name", in: presentation + "A")) == nil,
    (try? await selection.present(signer: parties.issuerKey)) == nil
  else { throw Failure(description: "a round gave a wrong result") }
}

/// Opens the store, gets a batch after one refusal, shows a copy, refreshes, and removes all that this has left.
private func life(in folder: URL, among peers: MemoryPeers, signsIn: Bool) async throws {
  let wallet = try await Wallet(
    store: .open(folder: folder), keys: DeviceKeyProvider(), verifiers: peers.verifier.trust,
    options: peers.options(copies: 2), transport: peers, trace: { _ in }, attester: MemoryIssuer.attest)
  let offer = try await wallet.readOffer(signsIn ? MemoryIssuer.offerWithSignIn : MemoryIssuer.offerWithCode)
  let refused = try? await signsIn ? wallet.resume(redirect: "a.b:/?code=c&state=s") : offer.accept(txCode: "0000")
  if case .authorize(let page) = try await offer.accept(txCode: MemoryIssuer.txCode) {
    try await wallet.resume(redirect: MemoryIssuer.signIn(at: page))
  }
  let request = try await wallet.readRequest(MemoryVerifier.link)
  let result = try await request.respond(request.matches.defaultChoice())
  let (refreshed, history) = (try await wallet.refresh(), try await wallet.store.history())
  for each in refreshed { try await wallet.remove(id: each.credential.id) }
  try await wallet.store.eraseHistory(filter: HistoryFilter())
  guard refused == nil, result.outcome == .sent, refreshed.map(\.copiesAdded) == [2], history.entries.count == 1,
    try DeviceKey.tags().isEmpty, try await wallet.store.entries().isEmpty
  else { throw Failure(description: "a wallet's life gave a wrong result") }
}

private func residentBytes() throws -> Int {
  let fields = try String(contentsOfFile: "/proc/self/statm", encoding: .utf8).split(separator: " ")
  guard fields.count > 1, let pages = Int(fields[1]) else { throw Failure(description: "cannot read the memory use") }
  return pages * Int(getpagesize())
}
