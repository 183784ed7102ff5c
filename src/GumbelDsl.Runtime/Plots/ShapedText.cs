using System.Text;
using SkiaSharp;
using SkiaSharp.HarfBuzz;

namespace GumbelDsl.Runtime.Plots;

/// <summary>
/// A label's glyphs, joined and ordered by HarfBuzz, each run in a font of this machine that has its letters.
/// </summary>
internal sealed class ShapedText
{
    private static readonly string[] Fonts = ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"];

    // Looking for a font takes longer than drawing with it.
    private static readonly Lazy<SKTypeface> Normal = new(() => Usual(SKFontStyle.Normal));
    private static readonly Lazy<SKTypeface> Bold = new(() => Usual(SKFontStyle.Bold));

    private readonly List<(SKTypeface Face, ushort[] Glyphs, SKPoint[] Places)> runs = [];
    private readonly float size;

    public ShapedText(string text, double size, bool isBold)
    {
        this.size = (float)size;
        var usual = (isBold ? Bold : Normal).Value;
        foreach (var (run, isRightToLeft) in TextRuns.Of(text))
        {
            var pieces = ByFace(run, usual);
            foreach (var (piece, face) in isRightToLeft ? Enumerable.Reverse(pieces) : pieces)
            {
                Add(piece, face, isRightToLeft);
            }
        }
    }

    public float Width { get; private set; }

    /// <summary>The letters that no font has.</summary>
    public List<Rune> Missing { get; } = [];

    public void Draw(SKCanvas canvas, float left, float baseline, SKPaint paint)
    {
        foreach (var (face, glyphs, places) in runs.Where(run => run.Glyphs.Length > 0))
        {
            using var font = Font(face);
            using var builder = new SKTextBlobBuilder();
            builder.AddPositionedRun(glyphs, font, places);
            using var blob = builder.Build();
            canvas.DrawText(blob, left, baseline, paint);
        }
    }

    private static SKTypeface Usual(SKFontStyle style) =>
        Fonts.Select(name => SKFontManager.Default.MatchFamily(name, style)).FirstOrDefault(face => face is not null)
        ?? SKTypeface.Default;

    private SKFont Font(SKTypeface face) => new(face, size) { Subpixel = true, LinearMetrics = true };

    private bool Has(SKTypeface face, Rune rune)
    {
        using var font = Font(face);
        return font.ContainsGlyph(rune.Value);
    }

    // A sign or an accent stays in the font of the letter before it, if that has it.
    private List<(string Text, SKTypeface Face)> ByFace(string text, SKTypeface usual)
    {
        List<(string Text, SKTypeface Face)> pieces = [];
        foreach (var rune in text.EnumerateRunes())
        {
            var last = pieces is [.., var piece] ? piece.Face : usual;
            var face =
                Has(last, rune) ? last
                : Has(usual, rune) ? usual
                : SKFontManager.Default.MatchCharacter(rune.Value);
            Missing.AddRange(face is null || !Has(face, rune) ? [rune] : []);
            if (pieces.Count > 0 && (face ?? last) == last)
            {
                pieces[^1] = (pieces[^1].Text + rune, last);
            }
            else
            {
                pieces.Add((rune.ToString(), face ?? last));
            }
        }

        return pieces;
    }

    private void Add(string text, SKTypeface face, bool isRightToLeft)
    {
        using var font = Font(face);
        using var shaper = new SKShaper(face);
        using var buffer = new HarfBuzzSharp.Buffer();
        buffer.AddUtf16(text);
        buffer.GuessSegmentProperties();
        buffer.Direction = isRightToLeft ? HarfBuzzSharp.Direction.RightToLeft : HarfBuzzSharp.Direction.LeftToRight;
        var shaped = shaper.Shape(buffer, Width, 0, font);
        runs.Add((face, Array.ConvertAll(shaped.Codepoints, glyph => (ushort)glyph), shaped.Points));
        Width += shaped.Width;
    }
}
