package dev.toolbridge.internal.core.schema;

import java.util.HashMap;
import java.util.Map;

/** The names that ECMA-262 allows in {@code \p{...}}, in Java's spelling. */
final class UnicodeProperties {
    private static final Map<String, String> CATEGORIES = pairs("Letter=L Cased_Letter=LC Uppercase_Letter=Lu"
            + " Lowercase_Letter=Ll Titlecase_Letter=Lt Modifier_Letter=Lm Other_Letter=Lo Mark=M Combining_Mark=M"
            + " Nonspacing_Mark=Mn Spacing_Mark=Mc Enclosing_Mark=Me Number=N Decimal_Number=Nd digit=Nd"
            + " Letter_Number=Nl Other_Number=No Punctuation=P punct=P Connector_Punctuation=Pc Dash_Punctuation=Pd"
            + " Open_Punctuation=Ps Close_Punctuation=Pe Initial_Punctuation=Pi Final_Punctuation=Pf"
            + " Other_Punctuation=Po Symbol=S Math_Symbol=Sm Currency_Symbol=Sc Modifier_Symbol=Sk Other_Symbol=So"
            + " Separator=Z Space_Separator=Zs Line_Separator=Zl Paragraph_Separator=Zp Other=C Control=Cc cntrl=Cc"
            + " Format=Cf Surrogate=Cs Private_Use=Co Unassigned=Cn");

    private UnicodeProperties() {}

    /** Members for a character class. A name that Java does not know fails when the pattern is compiled. */
    static String toJava(String property) {
        String name = property.substring(property.indexOf('=') + 1);
        return switch (name) {
            case "Any" -> "\\p{all}";
            case "ASCII" -> "\\p{ASCII}";
            case "ASCII_Hex_Digit", "AHex" -> "\\p{XDigit}";
            default -> "\\p{Is" + CATEGORIES.getOrDefault(name, name) + "}";
        };
    }

    private static Map<String, String> pairs(String spaced) {
        Map<String, String> pairs = new HashMap<>();
        for (String pair : Keywords.words(spaced)) {
            int equals = pair.indexOf('=');
            pairs.put(pair.substring(0, equals), pair.substring(equals + 1));
        }
        return Map.copyOf(pairs);
    }
}
