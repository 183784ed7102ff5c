using GumbelDsl.Parser.Diagnostics;

namespace GumbelDsl.Runtime.Basics;

internal static class XmlText
{
    /// <summary>Without the characters that no XML file may hold.</summary>
    public static string Legal(string text) =>
        string.Concat(
            Diagnostic
                .Printable(text)
                .EnumerateRunes()
                .Select(rune => rune.Value is 0xFFFE or 0xFFFF ? "\uFFFD" : rune.ToString())
        );
}
