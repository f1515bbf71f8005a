package stream

import "strings"

// NormalizeMAC returns one spelling for every notation of a device token. A hexadecimal token, whole or
// truncated, becomes bare upper-case digits: "0:1b:63:84:45:e6", "00-1B-63-84-45-E6", "001b.6384.45e6" and
// "0x001B638445E6" all give "001B638445E6". Any other token, such as a vendor's base64 hash, is only trimmed.
func NormalizeMAC(token string) string { return string(appendNormalMAC(nil, token)) }

func appendNormalMAC(out []byte, token string) []byte {
	if digits, ok := sixBytes(token); ok {
		return append(out, digits[:]...)
	}
	return appendNormalToken(out, token)
}

// sixBytes is the quick way for the usual notation, such as 00:1b:63:84:45:e6.
func sixBytes(token string) (digits [12]byte, ok bool) {
	if len(token) != len("00:1b:63:84:45:e6") {
		return digits, false
	}
	for i := range len(digits) / 2 {
		high, low := upperHex[token[3*i]], upperHex[token[3*i+1]]
		if high == 0 || low == 0 || i > 0 && token[3*i-1] != ':' {
			return digits, false
		}
		digits[2*i], digits[2*i+1] = high, low
	}
	return digits, true
}

func appendNormalToken(out []byte, token string) []byte {
	token = strings.TrimSpace(token)
	digits := token
	if len(digits) > 2 && digits[0] == '0' && digits[1]|0x20 == 'x' {
		digits = digits[2:]
	}
	start, group := len(out), len(out)
	groups, longest, odd := 0, 0, false
	for i := range len(digits) + 1 {
		if i < len(digits) && upperHex[digits[i]] != 0 {
			out = append(out, upperHex[digits[i]])
			continue
		}
		size := len(out) - group
		if size == 0 || i < len(digits) && !isSeparator(digits[i]) {
			return append(out[:start], token...)
		}
		if size == 1 && len(digits) > 1 {
			out = append(out[:group], '0', out[group])
		}
		groups, longest, odd, group = groups+1, max(longest, size), odd || size%2 == 1, len(out)
	}
	// Only a list of bytes may drop leading zeros; "1-234" and "12-34" are different tokens.
	if groups > 1 && odd && (longest > 2 || groups < 3) {
		return append(out[:start], strings.ToUpper(token)...)
	}
	return out
}

func isSeparator(c byte) bool { return c == ':' || c == '-' || c == '.' || c == ' ' }

// upperHex maps a hexadecimal digit to its upper case, and any other byte to zero.
var upperHex = func() (table [256]byte) {
	const upper, lower = "0123456789ABCDEF", "0123456789abcdef"
	for i := range upper {
		table[upper[i]], table[lower[i]] = upper[i], upper[i]
	}
	return table
}()

func isPlate(addressType string) bool { return addressType == "plate" }

// rotates reports whether a scanner's address type names an address that changes every few minutes. The bits
// of the token say nothing, since vendors truncate and hash it.
func rotates(addressType string) bool {
	if addressType == "" {
		return false
	}
	kind := strings.ToLower(strings.TrimSpace(addressType))
	if strings.Contains(kind, "static") || strings.Contains(kind, "public") || strings.Contains(kind, "identity") {
		return false
	}
	for _, word := range [...]string{"rotat", "resolv", "private", "rpa", "random"} {
		if strings.Contains(kind, word) {
			return true
		}
	}
	return false
}
