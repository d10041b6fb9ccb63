package sdjwtkit

/** What an issuer offers, as a [Wallet] has read it. Anyone can make an offer, and its text is the issuer's. */
public class CredentialOffer internal constructor(private val details: OfferDetails, private val driver: FlowDriver) :
    AutoCloseable {
    /** The issuer's identifier, an HTTPS URL. Show its host: the name in [issuerDisplay] is only the issuer's word. */
    public val issuer: String get() = details.issuer

    /** The issuer's name and logo. */
    public val issuerDisplay: CredentialDisplay? get() = details.issuerDisplay

    /** Whether the metadata was signed by a signer that is trusted for this issuer. */
    public val hasSignedMetadata: Boolean get() = details.hasSignedMetadata

    /** All that is offered. One that the wallet cannot get says why in [OfferedCredential.unsupported]. */
    public val credentials: List<OfferedCredential> get() = details.credentials

    /** The code that the user must enter for [accept], if any. */
    public val transactionCode: TransactionCode? get() = details.transactionCode

    /** Whether the user must sign in at the issuer, so that [accept] gives [IssuanceStep.Authorize]. */
    public val needsBrowser: Boolean get() = details.needsBrowser

    /**
     * Gets the credentials and stores them, or starts the sign-in.
     *
     * After a wrong [txCode], which is `refused_by_peer` with `invalid_grant`, call it again. After a cancelled prompt,
     * [Wallet.resume] carries on.
     *
     * @param configurationIds which of [credentials] to get. With none, all that are supported.
     */
    public suspend fun accept(txCode: String? = null, configurationIds: List<String> = emptyList()): IssuanceStep =
        driver.issue { details.steps.accept(configurationIds, txCode) }

    /** Frees the offer at once. It sends nothing, and a flow that it has started can still be resumed. */
    override fun close(): Unit = details.destroy()
}
