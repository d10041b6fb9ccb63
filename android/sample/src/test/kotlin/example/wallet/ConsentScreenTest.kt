package example.wallet

import androidx.activity.compose.setContent
import example.wallet.ui.ConsentScreen
import org.junit.Assert.assertEquals
import org.junit.Test
import sdjwtkit.ConsentPreview
import sdjwtkit.CopyLink
import sdjwtkit.SUB

/** The example issuer's copies have nothing in common and one signature, so these previews are edited. */
class ConsentScreenTest : AppTest() {
    private fun show(proposal: Proposal, edit: ConsentPreview.() -> ConsentPreview) {
        val edited = proposal.copy(parts = proposal.parts.map { it.copy(preview = it.preview.edit()) })
        activity!!.onActivity { it.setContent { ConsentScreen(edited, enabled = true, onShare = {}, onDecline = {}) } }
        see(proposal.verifier)
    }

    private fun notes() = count("can recognize this card") to count("has not checked")

    @Test
    fun `linked copies and further signatures each get a note`() {
        startWithCards()
        lateinit var proposal: Proposal
        inApp {
            val wallet = openWallet(peers) {}
            proposal = wallet.readRequest(requestLink).propose(wallet.store, listOf("en"))
        }
        show(proposal) { this }
        assertEquals(0 to 0, notes())
        show(proposal) { copy(copyLinks = listOf(CopyLink.SUB)) }
        assertEquals(1 to 0, notes())
        show(proposal) { copy(furtherSignaturesJson = listOf("{}")) }
        assertEquals(0 to 1, notes())
    }
}
