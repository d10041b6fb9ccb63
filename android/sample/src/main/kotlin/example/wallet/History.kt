package example.wallet

import sdjwtkit.CredentialStore
import sdjwtkit.HistoryEntry
import sdjwtkit.SharedClaims

/** The responses and refusals, newest first. */
class History(val lines: List<Line>, val isComplete: Boolean) {
    /** [shown] has a text for each card, with the labels of its claims that left. The history keeps no values. */
    class Line(val entry: HistoryEntry, val shown: List<String>)
}

/** Waits for the disk. A card that has been removed is named by its type, and its claims by their paths. */
fun CredentialStore.readHistory(locales: List<String>): History {
    val credentials = list().associate { it.id to it.credential }
    fun describe(shared: SharedClaims): String {
        val credential = credentials[shared.credentialId]
        val displays = credential?.claims(locales).orEmpty().associate { it.path to it.display }
        val labels = shared.claims.sortedBy { displays[it]?.order }.joinToString { displays[it]?.label ?: it.text }
        return "${credential?.display(locales)?.name ?: shared.vct.orEmpty()}: $labels"
    }
    val pages = generateSequence(history()) { page -> page.next?.let { history(before = it) } }.toList()
    val lines = pages.flatMap { it.entries }.map { History.Line(it, it.presentations.map(::describe)) }
    return History(lines, pages.all { it.isComplete })
}
