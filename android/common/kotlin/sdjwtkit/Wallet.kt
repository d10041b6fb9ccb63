package sdjwtkit

/**
 * Gets credentials over OpenID4VCI: read an offer, show it, accept it, and resume after the browser. Answers verifiers
 * over OpenID4VP: read a request, show it, then respond or decline.
 *
 * Its calls may be made on any thread, the main one too. Cancelling one dismisses its prompt and closes its
 * connection. A failure has its [step], and may have a [peerError] and an [errorResponse].
 */
public class Wallet private constructor(
    private val steps: WalletSteps,
    private val stored: CredentialStore?,
    private val driver: FlowDriver,
) : AutoCloseable {
    /**
     * @param keys makes the keys of new credentials, and has those of the stored ones under their names.
     * @param verifiers the verifiers to answer.
     * @param options getting credentials needs its `issuers`, and signing in its `clientId` and `redirectUri`.
     * @param trace is told of each HTTP exchange.
     */
    @JvmOverloads
    @Throws(SdJwtException::class)
    public constructor(
        store: CredentialStore,
        keys: KeyProvider,
        verifiers: VerifierTrust,
        options: WalletOptions = WalletOptions(),
        transport: Transport = HttpsTransport(),
        trace: TraceListener? = null,
    ) : this(store, keys, verifiers, null, options, transport, trace)

    /** With an [attester], for the issuers that ask for wallet or key attestations. */
    @JvmOverloads
    @Throws(SdJwtException::class)
    public constructor(
        store: CredentialStore,
        keys: KeyProvider,
        verifiers: VerifierTrust,
        attester: Attester?,
        options: WalletOptions = WalletOptions(),
        transport: Transport = HttpsTransport(),
        trace: TraceListener? = null,
    ) : this(
        WalletSteps(store, verifiers, options.copy(hasAttester = attester != null)),
        store,
        FlowDriver(keys, transport, trace, attester),
    )

    /**
     * Over a plain list, for an app with storage of its own. Nothing is counted, spent or recorded. Its credentials
     * have no key names, so [keys] must override [KeyProvider.signer]. It cannot get credentials.
     */
    @JvmOverloads
    @Throws(SdJwtException::class)
    public constructor(
        credentials: List<Credential>,
        keys: KeyProvider,
        verifiers: VerifierTrust,
        options: WalletOptions = WalletOptions(),
        transport: Transport = HttpsTransport(),
        trace: TraceListener? = null,
    ) : this(WalletSteps.ofList(credentials, verifiers, options), null, FlowDriver(keys, transport, trace))

    /** The store that it was given, for the list and the history. `invalid_argument` for a plain list. */
    public val store: CredentialStore
        get() = stored ?: throw SdJwtException(ErrorCode.INVALID_ARGUMENT, "the wallet has no store")

    /**
     * Reads a Credential Offer under any scheme, with its issuer's metadata. It spends no code and makes no key.
     *
     * @param locales language tags for the displays, the best first. By default, the user's.
     */
    public suspend fun readOffer(link: String, locales: List<String> = userLocales()): CredentialOffer =
        driver.readOffer { steps.readOffer(link, locales) }

    /** What [issuer] gives to a user who signs in, without an offer: these configurations, or with none all. */
    public suspend fun readIssuer(
        issuer: String,
        configurationIds: List<String> = emptyList(),
        locales: List<String> = userLocales(),
    ): CredentialOffer = driver.readOffer { steps.readIssuer(issuer, configurationIds, locales) }

    /**
     * Carries on with the flow that the browser's [redirect] belongs to, also in a new process. Without one, it carries
     * on with each deferred credential that is due, and each whose prompt was cancelled.
     */
    public suspend fun resume(redirect: String? = null): IssuanceStep = driver.issue { steps.resume(redirect) }

    /**
     * Checks the status of the credential [id] or of all, gets more copies where few are left, and prunes. New copies
     * may need a prompt. A credential that fails has an [exception], and the others are refreshed all the same.
     *
     * Run it on a schedule, and never because of a presentation: its timing would tell the issuer.
     */
    public suspend fun refresh(id: String? = null): List<Refreshed> =
        (driver.drive { steps.refresh(id) } as FlowProgress.RefreshDone).results

    /**
     * Reads a link under any scheme: fetches its Request Object, authenticates the verifier and matches the query.
     * It sends nothing else, even if it fails. A request that nothing matches is read too, for the user to decline.
     */
    public suspend fun readRequest(url: String): PresentationRequest = driver.read { steps.readRequest(url) }

    /**
     * Reads a request of the Digital Credentials API.
     *
     * @param requestJson `{"protocol": ..., "data": ...}`, or `{"requests": [...]}` whose first for OpenID4VP counts.
     * @param origin the caller's, as the platform gives it. Never take it from the request.
     */
    public suspend fun readDcApiRequest(requestJson: String, origin: String): PresentationRequest =
        driver.read { steps.readDcApiRequest(requestJson, origin) }

    /** Tells a verifier that its request was faulty. [response] is the failure's [errorResponse]. */
    public suspend fun sendError(response: ErrorResponse): PresentationResult =
        driver.answer { steps.sendError(response) }

    /** Removes a credential and deletes its keys. [prune] tries again those that could not be deleted. */
    public suspend fun remove(id: String) {
        driver.drive { steps.remove(id) }
    }

    /** Drops the spent and expired copies, and deletes their keys and those that a cancelled issuance has left. */
    public suspend fun prune() {
        driver.drive { steps.prune() }
    }

    /** Frees the wallet at once. Its store, and the offers and requests that it has read, stay usable. */
    override fun close(): Unit = steps.close()
}

/** Is told of a [Wallet]'s exchanges, so that a developer can see why a peer refused. */
public fun interface TraceListener {
    /** Called in the caller's coroutine when an exchange has ended. What it throws is ignored. */
    public fun onExchange(event: TraceEvent)
}
