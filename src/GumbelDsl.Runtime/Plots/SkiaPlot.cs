using GumbelDsl.Runtime.Results;
using OxyPlot;
using SkiaSharp;

namespace GumbelDsl.Runtime.Plots;

/// <summary>Draws a figure as PDF or PNG, in the fonts of this machine.</summary>
internal sealed class SkiaPlot(SKCanvas canvas) : RenderContextBase
{
    private const float PointsInPixel = 0.75f;
    private const float PngScale = 3;

    private static readonly string[] Fonts = ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"];

    public override int ClipCount => canvas.SaveCount - 1;

    public static byte[] Pdf(Figure figure)
    {
        using var bytes = new MemoryStream();
        using (var document = SKDocument.CreatePdf(bytes))
        {
            Draw(
                figure,
                document.BeginPage(figure.Width * PointsInPixel, figure.Height * PointsInPixel),
                PointsInPixel
            );
            document.EndPage();
            document.Close();
        }

        return bytes.ToArray();
    }

    public static byte[] Png(Figure figure)
    {
        var scale = Math.Min(PngScale, 12_000f / Math.Max(figure.Width, figure.Height));
        using var surface = SKSurface.Create(
            new SKImageInfo((int)(figure.Width * scale), (int)(figure.Height * scale))
        );
        surface.Canvas.Clear(SKColors.White);
        Draw(figure, surface.Canvas, scale);
        using var image = surface.Snapshot();
        using var data = image.Encode();
        return data.ToArray();
    }

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    )
    {
        using var path = Through(points);
        Stroke(path, stroke, thickness, dashArray);
    }

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    )
    {
        using var path = Through(points);
        path.Close();
        if (fill.IsVisible())
        {
            using var paint = Paint(fill);
            canvas.DrawPath(path, paint);
        }

        Stroke(path, stroke, thickness, dashArray);
    }

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string fontFamily,
        double fontSize,
        double fontWeight,
        double rotation,
        HorizontalAlignment horizontalAlignment,
        VerticalAlignment verticalAlignment,
        OxySize? maxSize
    )
    {
        var size = MeasureText(text, fontFamily, fontSize, fontWeight);
        using var font = FontFor(text, fontSize, fontWeight);
        using var paint = Paint(fill);
        canvas.Save();
        canvas.Translate((float)p.X, (float)p.Y);
        canvas.RotateDegrees((float)rotation);

        // Both alignments run -1, 0, 1.
        var left = -size.Width * ((int)horizontalAlignment + 1) / 2;
        var baseline = size.Height * (1 - (int)verticalAlignment) / 2;
        canvas.DrawText(Unjoined(text), (float)left, (float)baseline, font, paint);
        canvas.Restore();
    }

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
    {
        using var font = FontFor(text, fontSize, fontWeight);
        return new(font.MeasureText(Unjoined(text)), 0.8 * fontSize);
    }

    public override void PushClip(OxyRect clippingRectangle)
    {
        static float Near(double edge) => (float)Math.Clamp(edge, -1e6, 1e6);
        var box = clippingRectangle.Equals(OxyRect.Everything) ? new(0, 0, 1e6, 1e6) : clippingRectangle;
        canvas.Save();
        canvas.ClipRect(new(Near(box.Left), Near(box.Top), Near(box.Right), Near(box.Bottom)));
    }

    public override void PopClip() => canvas.Restore();

    private static void Draw(Figure figure, SKCanvas canvas, float scale)
    {
        canvas.Scale(scale);
        IPlotModel model = PlotModels.Of(figure);
        model.Update(updateData: true);
        model.Render(new SkiaPlot(canvas), new(0, 0, figure.Width, figure.Height));
    }

    private static string Unjoined(string? text) =>
        (text ?? "").Replace(PlotModels.WordJoiner, "", StringComparison.Ordinal);

    private static SKFont FontFor(string? text, double size, double weight)
    {
        var (fonts, style) = (SKFontManager.Default, weight > 500 ? SKFontStyle.Bold : SKFontStyle.Normal);
        var face = Fonts.Select(name => fonts.MatchFamily(name, style)).FirstOrDefault(own => own is not null)
            ?? SKTypeface.Default;
        var font = new SKFont(face, (float)size) { Subpixel = true, LinearMetrics = true };
        var lacking = Unjoined(text).EnumerateRunes().FirstOrDefault(rune => !font.ContainsGlyph(rune.Value));
        font.Typeface = lacking.Value == 0 ? face : fonts.MatchCharacter(lacking.Value) ?? face;
        return font;
    }

    private static SKPath Through(IList<ScreenPoint> points)
    {
        var path = new SKPath();
        path.AddPoly([.. points.Select(point => new SKPoint((float)point.X, (float)point.Y))], close: false);
        return path;
    }

    private static SKPaint Paint(OxyColor colour) =>
        new() { Color = new(colour.R, colour.G, colour.B, colour.A), IsAntialias = true };

    private void Stroke(SKPath path, OxyColor colour, double thickness, double[]? dashes)
    {
        if (!colour.IsVisible() || thickness <= 0)
        {
            return;
        }

        using var paint = Paint(colour);
        using var dashing = dashes is null ? null : SKPathEffect.CreateDash([.. dashes.Select(dash => (float)dash)], 0);
        (paint.IsStroke, paint.StrokeWidth, paint.PathEffect) = (true, (float)thickness, dashing);
        paint.StrokeJoin = SKStrokeJoin.Round;
        canvas.DrawPath(path, paint);
    }
}
