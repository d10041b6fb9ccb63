package sdjwtkit

/**
 * A request that a [Wallet] has accepted, with the choices that the user has. The verifier learns nothing until
 * [respond] or [decline]. It is answered once, however often it is matched again.
 */
public class PresentationRequest internal constructor(
    private val details: RequestDetails,
    private val driver: FlowDriver,
) : AutoCloseable {
    /** Who asks, and how that is known. */
    public val verifier: VerifierIdentity get() = details.verifier

    /** The choices with their previews, and what is missing. That is for the user alone. */
    public val matches: Matches get() = details.matches

    /** What the user is asked to authorize. Show it before responding. */
    public val transactions: List<TransactionData> get() = details.transactions

    /** What the verifier says about itself, unverified. */
    public val verifierInfo: List<VerifierInfo> get() = details.verifierInfo

    /** The tolerances that the request needed. */
    public val tolerated: List<Tolerance> get() = details.tolerated

    /** The credential queries that only the app's own code can answer. */
    public val otherFormats: List<ExternalQuery> get() = details.otherFormats

    /** The values that an mdoc's session transcript needs. */
    public val handover: Handover get() = details.handover

    /** This request matched again, with batches that have no fresh copy left. The user can then be linked. */
    public suspend fun allowingReuse(): PresentationRequest = driver.read { details.steps.allowingReuse() }

    /** This request matched again, with these of [otherFormats] left to the app. */
    public suspend fun handlingExternally(queryIds: List<String>): PresentationRequest =
        driver.read { details.steps.handlingExternally(queryIds) }

    /**
     * Signs the chosen candidates of [matches], spends their copies, and sends the response or gives it to the app.
     *
     * A failure or cancellation before the last signature spends nothing, and the user can choose again. After it the
     * copies stay spent, and a call with the same choice is a [resend].
     *
     * @param external the app's own presentations, for the queries of [handlingExternally].
     */
    public suspend fun respond(
        choice: List<Candidate>,
        external: List<ExternalPresentation> = emptyList(),
    ): PresentationResult = driver.answer { details.steps.respond(choice, external) }

    /** Sends again a response that got no answer or an error. It signs and spends nothing. */
    public suspend fun resend(): PresentationResult = driver.answer { details.steps.resend() }

    /**
     * Answers `access_denied`, which is also the answer when nothing matches. Call it only on the user's word: an
     * answer that comes at once would show that there was nothing to choose.
     */
    public suspend fun decline(): PresentationResult = driver.answer { details.steps.decline() }

    /** Answers `invalid_transaction_data`, for a field whose value the app finds wrong for its type. */
    public suspend fun rejectTransactionData(): PresentationResult =
        driver.answer { details.steps.rejectTransactionData() }

    /** Frees the request and its [matches] at once. It sends nothing. */
    override fun close(): Unit = details.destroy()
}
