package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test
import sdjwtkit.support.assertRefused
import sdjwtkit.support.json
import java.util.Base64

class JweTest {
    @Test
    fun `a JWE has the cipher that was asked for, and opens for its recipient alone`() {
        val key = SoftwareKey.generate()
        for (encryption in listOf(ContentEncryption.A128GCM, ContentEncryption.A256GCM)) {
            val jwe = encryptJwe("Erika".toByteArray(), key.publicKey(), encryption)
            val header = json(Base64.getUrlDecoder().decode(jwe.substringBefore('.')).decodeToString())
            assertEquals(encryption.name, header.asJsonObject["enc"].asString)
            assertEquals("Erika", decryptJwe(jwe, key).decodeToString())
            assertRefused(ErrorCode.MALFORMED) { decryptJwe(jwe, SoftwareKey.generate()) }
        }
    }
}
