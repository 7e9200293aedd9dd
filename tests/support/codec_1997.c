#include "../../generated/1997/prefix.h"

#include "../../generated/1997/PBKDF2-params.h"
#include "../../generated/1997/PWRIAlgorithmIdentifier.h"
#include "../../generated/1997/PasswordRecipientInfo.h"
#include "support.h"

asn_TYPE_descriptor_t *const pwri_1997 = &asn_DEF_PasswordRecipientInfo;
asn_TYPE_descriptor_t *const pbkdf2_1997 = &asn_DEF_PBKDF2_params;
asn_TYPE_descriptor_t *const kek_cipher_1997 = &asn_DEF_PWRIAlgorithmIdentifier;
