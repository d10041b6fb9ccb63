package example.wallet

import androidx.activity.compose.setContent
import example.wallet.parties.ExampleIssuer
import example.wallet.parties.ExampleVerifier
import example.wallet.ui.ConsentScreen
import org.junit.Assert.assertEquals
import org.junit.Test
import sdjwtkit.ConsentPreview
import sdjwtkit.CopyLink
import sdjwtkit.SUB

/** The example issuer's cards have one copy and one signature, so these previews are edited. */
class ConsentScreenTest : AppTest() {
    private fun show(proposal: Proposal, edit: ConsentPreview.() -> ConsentPreview) {
        val parts = proposal.parts.map { Proposal.Part(it.card, it.preview.edit()) }
        val edited = Proposal(proposal.verifier, parts, proposal.answer)
        activity!!.onActivity { it.setContent { ConsentScreen(edited, enabled = true, onShare = {}, onDecline = {}) } }
        see(proposal.verifier)
    }

    private fun notes() = count("can recognize this card") to count("has not checked")

    @Test
    fun `linked copies and further signatures each get a note`() {
        startWithCards()
        lateinit var proposal: Proposal
        inApp {
            val verifier = ExampleVerifier(app.assets, ExampleIssuer(app.assets))
            proposal = Wallet.open(app).propose(verifier.name, verifier.newRequest())
        }
        show(proposal) { this }
        assertEquals(0 to 0, notes())
        show(proposal) { copy(copyLinks = listOf(CopyLink.SUB)) }
        assertEquals(1 to 0, notes())
        show(proposal) { copy(furtherSignaturesJson = listOf("{}")) }
        assertEquals(0 to 1, notes())
    }
}
