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
    public static Encoding Detect(ReadOnlySpan<byte> bytes)
    {
        var head = bytes[..Math.Min(bytes.Length, 4096)];
        Span<int> zeros = [0, 0];
        for (var i = 0; i < head.Length; i++)
        {
            zeros[i % 2] += head[i] == 0 ? 1 : 0;
        }

        return head switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            _ when zeros[1] > head.Length / 8 && zeros[0] <= zeros[1] / 8 => Encoding.Unicode,
            _ when zeros[0] > head.Length / 8 && zeros[1] <= zeros[0] / 8 => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePage(Western),
        };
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
