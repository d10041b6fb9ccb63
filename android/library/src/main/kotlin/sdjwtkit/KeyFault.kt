package sdjwtkit

/**
 * Why a key of this device, or a store that it seals, cannot be used. [SdJwtException.keyFault] has it.
 *
 * These are constants and not an enum, so that a new one breaks no `when`.
 *
 * @property name the stable name, such as `key_lost`.
 */
public class KeyFault private constructor(public val name: String) {
    /** Whether the key is gone for good, whatever the user does. Delete nothing unless this is true. */
    public val isPermanent: Boolean get() = this == KEY_LOST

    override fun toString(): String = name

    public companion object {
        /** The device is locked. Try again once it is unlocked. */
        @JvmField
        public val DEVICE_LOCKED: KeyFault = KeyFault("device_locked")

        /** Biometrics failed too often, and are off for about half a minute. */
        @JvmField
        public val LOCKED_OUT: KeyFault = KeyFault("locked_out")

        /** Biometrics failed too often, and stay off until the PIN, pattern or password is entered. */
        @JvmField
        public val LOCKED_OUT_UNTIL_PIN: KeyFault = KeyFault("locked_out_until_pin")

        /** No strong biometric is enrolled. */
        @JvmField
        public val NOT_ENROLLED: KeyFault = KeyFault("not_enrolled")

        /** The device has no PIN, pattern or password. */
        @JvmField
        public val NO_SCREEN_LOCK: KeyFault = KeyFault("no_screen_lock")

        /** The system, and not the user, ended the prompt, as when another app came to the front. */
        @JvmField
        public val INTERRUPTED: KeyFault = KeyFault("interrupted")

        /** The key is gone, or unusable for good. A credential must be issued again, and a store started again. */
        @JvmField
        public val KEY_LOST: KeyFault = KeyFault("key_lost")

        /** The Keystore or the sensor failed. The key may be sound: try again later. */
        @JvmField
        public val UNAVAILABLE: KeyFault = KeyFault("unavailable")

        /** This device cannot make such a key, or could only make a weaker one. */
        @JvmField
        public val UNSUPPORTED: KeyFault = KeyFault("unsupported")

        /** The fault of [error] or of the nearest of its causes, or null if no key of this device is to blame. */
        @JvmStatic
        public fun of(error: Throwable): KeyFault? = error.withCauses().firstNotNullOfOrNull { link ->
            link.suppressed.filterIsInstance<FaultLabel>().firstOrNull()?.fault
                // An app's own signer may have met this one.
                ?: KEY_LOST.takeIf { isInvalidation(link) }
        }
    }
}

/** Why the key failed, or null if no key of this device is to blame. A user who cancels is no fault. */
public val SdJwtException.keyFault: KeyFault? get() = KeyFault.of(this)

/** The generated exception has no room for a fault, and its cause is Android's. So the fault rides as suppressed. */
private class FaultLabel(val fault: KeyFault) : Throwable("key fault: $fault", null, false, false)

internal fun keyError(code: ErrorCode, fault: KeyFault, reason: String, cause: Throwable? = null): SdJwtException =
    SdJwtException(code, reason, cause).apply { addSuppressed(FaultLabel(fault)) }
