using System.Text;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Results;
using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

/// <summary>A line for each replication, method and target. A field is empty where there was no result.</summary>
internal static class ReplicationsCsv
{
    public static byte[] Render(IReadOnlyList<KeptCell> cells)
    {
        using var bytes = new MemoryStream();
        using var writer = new StreamWriter(bytes, new UTF8Encoding(false));
        var varied = cells[0].Cell.Entries.Select(entry => $"cell.{entry.Name},");
        writer.Write($"{string.Concat(varied)}replication,method,target,truth,estimate,se,lower,upper,measure,value\n");
        foreach (var cell in cells)
        {
            var place = string.Concat(cell.Cell.Entries.Select(entry => LongTable.Field(entry.Value) + ","));
            var lines = cell.Requests.SelectMany((_, method) => Lines(cell, method)).ToList();
            for (long replication = 0; replication < cell.Replications.Count; replication++)
            {
                foreach (var line in lines)
                {
                    writer.Write(Invariant($"{place}{replication + 1},{line(replication)}\n"));
                }
            }
        }

        writer.Flush();
        return bytes.ToArray();
    }

    private static string Number(double value) =>
        value switch
        {
            double.NaN => "",
            double.PositiveInfinity => "Inf",
            double.NegativeInfinity => "-Inf",
            _ => Invariant($"{value}"),
        };

    private static IEnumerable<Func<long, string>> Lines(KeptCell cell, int method)
    {
        var (label, own, _) = cell.Requests[method];
        var targets = cell.Analysis.Targets;
        var kept = cell.Replications;
        string Head(int target) =>
            $"{LongTable.Field(label)},{(target < 0 ? "" : LongTable.Field(targets[target].Name))}";
        foreach (var target in Enumerable.Range(0, targets.Length).Where(target => own.Covers(targets[target])))
        {
            var head = Head(target);
            string Both(long i) => $"{Number(kept.First(method, target, i))},{Number(kept.Second(method, target, i))}";
            var (before, after) = own.Yields.Kind == YieldKind.Estimate ? ("", ",,") : (",,", "");
            yield return i => $"{head},{Number(kept.Truth(target, i))},{before}{Both(i)}{after},,";
        }

        foreach (var (index, further) in cell.Analysis.Further.Where(further => further.Method == method).Index())
        {
            var isTest = further.Measure == Measure.Rejected;
            var head = $"{Head(further.Target)},,,,,,{LongTable.Field((isTest ? Measure.P : further.Measure).Name())}";
            var slot = targets.Length + index;
            yield return i => $"{head},{Number(isTest ? kept.Second(method, slot, i) : kept.First(method, slot, i))}";
        }
    }
}
