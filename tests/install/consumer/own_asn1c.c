/* Names that a program with its own asn1c code would define. The archive must not clash with them.
 */
int ber_decode, der_encode, asn_DEF_INTEGER, asn_DEF_ContentInfo, SEQUENCE_decode_ber, buffer_add;
