package example.wallet

import sdjwtkit.Candidate
import sdjwtkit.ConsentPreview
import sdjwtkit.CredentialStore
import sdjwtkit.PresentationRequest
import sdjwtkit.QueryMatch

/** The least that answers [request], for the user to agree to. If nothing does, it has what is [missing]. */
data class Proposal(val request: PresentationRequest, val parts: List<Part>, val missing: List<QueryMatch>) {
    data class Part(val candidate: Candidate, val card: Card, val preview: ConsentPreview) {
        val isLinkable: Boolean get() = card.copiesLeft == null || preview.copyLinks.isNotEmpty()
    }

    val verifier: String = request.verifier.run { name ?: clientId.orEmpty() }
}

/** Waits for the disk. Nothing is signed or sent. */
fun PresentationRequest.propose(store: CredentialStore, locales: List<String>): Proposal {
    if (!matches.canBeMet()) return Proposal(this, emptyList(), matches.queries().filter { it.candidates.isEmpty() })
    val parts = matches.defaultChoice().map { candidate ->
        Proposal.Part(candidate, store.get(candidate.credentialId()).toCard(locales), candidate.preview(locales))
    }
    return Proposal(this, parts, emptyList())
}
