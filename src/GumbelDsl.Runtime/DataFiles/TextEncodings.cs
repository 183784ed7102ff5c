using System.Text;
using System.Text.Unicode;

namespace GumbelDsl.Runtime.DataFiles;

internal static class TextEncodings
{
    private const int Western = 1252;

    private static readonly int[] OtherCodePages =
    [
        1250,
        1251,
        1253,
        1254,
        1255,
        1256,
        1257,
        1258,
        874,
        932,
        936,
        949,
        950,
        437,
        850,
        10000,
    ];

    /// <summary>
    /// Bytes that are no Unicode text are in some code page. Digits are the same in all of them, so the Western one
    /// will do as a guess.
    /// </summary>
    public static (Encoding Encoding, bool IsGuess) Detect(ReadOnlySpan<byte> bytes)
    {
        var head = bytes[..Math.Min(bytes.Length, 4096)];
        int evenZeros = 0,
            oddZeros = 0;
        for (var i = 0; i + 1 < head.Length; i += 2)
        {
            (evenZeros, oddZeros) = (evenZeros + (head[i] == 0 ? 1 : 0), oddZeros + (head[i + 1] == 0 ? 1 : 0));
        }

        if (head is [0xFF, 0xFE, 0, 0, ..])
        {
            return (Encoding.UTF32, false);
        }

        if (head is [0xFF, 0xFE, ..] || (oddZeros > head.Length / 8 && evenZeros <= oddZeros / 8))
        {
            return (Encoding.Unicode, false);
        }

        if (head is [0xFE, 0xFF, ..] || (evenZeros > head.Length / 8 && oddZeros <= evenZeros / 8))
        {
            return (Encoding.BigEndianUnicode, false);
        }

        return head is [0xEF, 0xBB, 0xBF, ..] || Utf8.IsValid(bytes)
            ? (Encoding.UTF8, false)
            : (CodePage(Western), true);
    }

    public static Encoding? Named(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return int.TryParse(
                name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name,
                out var page
            )
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>
    /// How a text would look in a guessed file, had that been written in each of the other code pages.
    /// </summary>
    public static IEnumerable<string> Misreadings(string text) =>
        Ascii.IsValid(text)
            ? []
            : OtherCodePages
                .Select(CodePage)
                .Where(page => page.GetString(page.GetBytes(text)) == text)
                .Select(page => CodePage(Western).GetString(page.GetBytes(text)));

    private static Encoding CodePage(int page) => CodePagesEncodingProvider.Instance.GetEncoding(page)!;
}
