/* asn1c's runtime includes this for ntohl(), which only a file that cmsenv does not use calls. A
 * device has no such header. */
#pragma once
