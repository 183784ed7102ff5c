using GumbelDsl.Runtime.Results;
using OxyPlot;
using OxyPlot.Annotations;

namespace GumbelDsl.Runtime.Plots;

/// <summary>The rows under a nested-loop plot that say which cell is where.</summary>
internal sealed class KeyBelow(IReadOnlyList<KeyRow> rows) : Annotation
{
    public const int RowHeight = 20;

    private const int TextSize = 11;

    public override OxyRect GetClippingRect() => OxyRect.Everything;

    public override void Render(IRenderContext rc)
    {
        var area = PlotModel.PlotArea;
        foreach (var (level, row) in rows.Index())
        {
            var top = area.Bottom + 4 + (level * RowHeight);
            void Write(string text, double x, HorizontalAlignment side) =>
                rc.DrawText(
                    new(x, top + (RowHeight / 2)),
                    text,
                    OxyColors.Black,
                    PlotModel.DefaultFont,
                    TextSize,
                    400,
                    0,
                    side,
                    VerticalAlignment.Middle
                );
            Write(PlotModels.Plain(row.Name, 9)!, area.Left - 6, HorizontalAlignment.Right);
            var step = area.Width / row.Values.Count;
            for (var first = 0; first < row.Values.Count; )
            {
                var count = row.Values.Skip(first).TakeWhile(value => value == row.Values[first]).Count();
                var box = new OxyRect(area.Left + (first * step), top, count * step, RowHeight);
                rc.DrawRectangle(box, OxyColors.Undefined, OxyColors.LightGray, 1, EdgeRenderingMode.PreferSharpness);
                var text = PlotModels.Plain(row.Values[first])!;
                if (rc.MeasureText(text, PlotModel.DefaultFont, TextSize, 400).Width < box.Width)
                {
                    Write(text, box.Center.X, HorizontalAlignment.Center);
                }

                first += count;
            }
        }
    }
}
