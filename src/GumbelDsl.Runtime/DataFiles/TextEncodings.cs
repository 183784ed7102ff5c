using System.Text;
using System.Text.Unicode;

namespace GumbelDsl.Runtime.DataFiles;

internal static class TextEncodings
{
    private const int Western = 1252;

    private static readonly int[] CodePages = [.. Enumerable.Range(1250, 9), 874, 932, 936, 949, 950, 437, 850, 10000];

    /// <summary>
    /// Bytes that are no Unicode text are in some code page. Digits are the same in all of them, so the Western one
    /// will do as a guess.
    /// </summary>
    public static Encoding Detect(byte[] bytes)
    {
        var length = Math.Min(bytes.Length, 4096);
        int Zeros(int parity) => Enumerable.Range(0, length).Count(at => at % 2 == parity && bytes[at] == 0);
        bool IsWide(int parity) => Zeros(parity) > length / 8 && Zeros(1 - parity) <= Zeros(parity) / 8;
        return bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            _ when bytes is [0xFF, 0xFE, ..] || IsWide(1) => Encoding.Unicode,
            _ when bytes is [0xFE, 0xFF, ..] || IsWide(0) => Encoding.BigEndianUnicode,
            _ => bytes is [0xEF, 0xBB, 0xBF, ..] || Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePage(Western),
        };
    }

    public static Encoding? Named(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var number = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
        try
        {
            return int.TryParse(number, out var page) ? Encoding.GetEncoding(page) : Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>How a text would look in a guessed file, had that been written in each of the code pages.</summary>
    public static IEnumerable<string> Misreadings(string text) =>
        from page in Ascii.IsValid(text) ? [] : CodePages.Select(CodePage)
        where page.GetString(page.GetBytes(text)) == text
        select CodePage(Western).GetString(page.GetBytes(text));

    private static Encoding CodePage(int page) => CodePagesEncodingProvider.Instance.GetEncoding(page)!;
}
