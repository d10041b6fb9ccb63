package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertFalse
import org.junit.jupiter.api.Assertions.assertNull
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.io.TempDir
import sdjwtkit.support.assertContains
import sdjwtkit.support.assertRefused
import sdjwtkit.support.bound
import sdjwtkit.support.credentialFor
import sdjwtkit.support.newKey
import sdjwtkit.support.suspending
import java.io.File
import java.time.Instant

class HistoryTest {
    @TempDir
    lateinit var folder: File

    private val key = newKey()
    private val other = bound.copy(audience = "https://other.example")
    private val now = Instant.ofEpochSecond(1_900_000_000)
    private val plain by lazy { CredentialStore(folder.path, ByteArray(32)).atTime(now) }
    private val store by lazy { plain.keepingHistory() }

    private suspend fun add() = store.add(listOf(HeldCopy(credentialFor(key.publicKey), null)), CopyPolicy.REUSABLE).id

    private suspend fun CredentialStore.show(id: String, path: String, to: KeyBinding = bound) =
        select(id, claimPaths(path), to).present(key)

    private fun HistoryPage.paths() = entries.flatMap { it.presentations }.flatMap { it.claims }.map { it.text }

    @Test
    fun `only a handle that keeps history records, and every handle reads`() = suspending {
        val id = add()
        plain.show(id, "age_over_18")
        store.show(id, "given_name")
        val entry = plain.history().entries.single()
        assertEquals(now to bound.audience, entry.time to entry.verifier)
        assertEquals(id to claimPaths("given_name"), entry.presentations.single().run { credentialId to claims })
    }

    @Test
    fun `it is listed by page, by credential and by verifier`() = suspending {
        val (first, second) = List(2) { add() }
        store.show(first, "given_name")
        store.show(second, "age_over_18", other)
        val newest = store.history(limit = 1)
        val oldest = store.history(before = newest.next, limit = 1)
        assertEquals(listOf("age_over_18") to listOf("given_name"), newest.paths() to oldest.paths())
        assertNull(oldest.next)
        assertEquals(listOf("given_name"), store.history(HistoryFilter(credentialId = first)).paths())
        assertEquals(listOf("age_over_18"), store.history(HistoryFilter(verifier = other.audience)).paths())
        assertRefused(ErrorCode.INVALID_ARGUMENT) { store.history(limit = -1) }
        assertRefused(ErrorCode.INVALID_ARGUMENT) { store.history(before = -1) }
    }

    @Test
    fun `an export has paths and no value, and printing has neither`() = suspending {
        store.show(add(), "given_name")
        assertContains("given_name", store.exportHistory())
        assertFalse("Erika" in store.exportHistory())
        val entry = store.history().entries.single()
        val printed = listOf(entry, entry.presentations.single(), HistoryFilter(verifier = bound.audience))
        assertEquals("[HistoryEntry(...), SharedClaims(...), HistoryFilter(...)]", printed.toString())
    }

    @Test
    fun `a preview tells what its verifier was shown, until that is erased`() = suspending {
        val id = add()
        fun shownBefore(to: KeyBinding) = store.select(id, emptyList(), to).previews().single().shownBefore
        store.show(id, "given_name")
        store.show(id, "age_over_18", other)
        assertEquals(claimPaths("given_name"), shownBefore(bound))
        store.eraseHistory(HistoryFilter(verifier = bound.audience))
        assertEquals(emptyList<ClaimPath>() to claimPaths("age_over_18"), shownBefore(bound) to shownBefore(other))
    }
}
