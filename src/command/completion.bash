# shellcheck shell=bash
# Completion for cmsenv. Option names come from the command's own --help.

_cmsenv() {
    local word=${COMP_WORDS[COMP_CWORD]} choices=""
    case ${COMP_WORDS[COMP_CWORD - 1]} in
    --profile) choices="modern compat rfc3211 pkcs7" ;;
    --format) choices="der pem smime" ;;
    --layers) choices="none pem mail all" ;;
    --search) choices="yes no" ;;
    --syntax) choices="1988 1997" ;;
    --engine) choices="auto mbedtls" ;;
    --only) choices="password kek key" ;;
    --kdf) choices="pbkdf2 scrypt" ;;
    --pwri) choices="rfc3211 aes-wrap draft" ;;
    --rsa) choices="oaep kem kemri pkcs1" ;;
    --prf | --oaep-hash | --oaep-mask-hash | --ecdh) choices=$(echo sha{1,224,256,384,512}) ;;
    --cipher) choices=$(echo aes-{128,192,256}-{gcm,cbc} camellia-{128,192,256}-cbc des-ede3-cbc chacha20-poly1305) ;;
    --kek-cipher) choices=$(echo {aes,camellia}-{128,192,256}-cbc des-ede3-cbc) ;;
    --wrap) choices=$(echo {aes,camellia}-{128,192,256} des3 des-ede) ;;
    --kem-kdf) choices=$(echo kdf{2,3}-sha{1,224,256,384,512} hkdf-sha{256,384,512}) ;;
    *)
        if ((COMP_CWORD == 1)); then
            choices="encrypt decrypt peel inspect lint rewrap reencrypt wrap unwrap vectors capability"
            choices+=" dump build mutate conform --help --version"
        elif [[ $word == -* ]]; then
            choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -o '^  --[a-z-]*')
        fi
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _cmsenv cmsenv
