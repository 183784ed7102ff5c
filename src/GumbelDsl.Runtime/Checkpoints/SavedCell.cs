using System.Security.Cryptography;
using System.Text;
using GumbelDsl.Estimators.Simulation;

namespace GumbelDsl.Runtime.Checkpoints;

/// <summary>Where a cell's blocks are kept.</summary>
/// <param name="Folder">Its name within the checkpoint folder.</param>
/// <param name="Key">What each of its records carries, or the start of that.</param>
internal sealed record CellAddress(string Folder, byte[] Key)
{
    private const string Prefix = "cell-";
    private const int BytesInName = 12;

    public static CellAddress Of(string key)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(key));
        return new(Prefix + Convert.ToHexStringLower(hash, 0, BytesInName), hash);
    }

    /// <returns>Null if it is not the name of a cell's folder. Those of format 1 have no prefix.</returns>
    public static CellAddress? Named(string folder)
    {
        var digits = folder.StartsWith(Prefix, StringComparison.Ordinal) ? folder[Prefix.Length..] : folder;
        var isCell = digits.Length == 2 * BytesInName && digits.All(char.IsAsciiHexDigitLower);
        return isCell ? new(folder, Convert.FromHexString(digits)) : null;
    }

    /// <summary>The folders that hold any cell's blocks, in order.</summary>
    public static List<CellAddress> AllIn(string root)
    {
        var options = new EnumerationOptions { IgnoreInaccessible = true };
        var folders = Directory.Exists(root) ? new DirectoryInfo(root).EnumerateDirectories("*", options) : [];
        return
        [
            .. folders.Select(folder => folder.Name).Order(StringComparer.Ordinal).Select(Named).OfType<CellAddress>(),
        ];
    }
}

/// <param name="Design">The cell.</param>
/// <param name="Addresses">Where its blocks go, and then any folders in which an earlier release left some.</param>
internal sealed record SavedCell(Design Design, CellAddress[] Addresses)
{
    public LogAddress? Logs { get; init; }
}

/// <summary>Where each replication's results are kept, for all the cells that differ only in their methods.</summary>
/// <param name="Keys">For each method, and last for the test.</param>
internal sealed record LogAddress(string Folder, byte[][] Keys)
{
    public static LogAddress Of(string samples, IEnumerable<string> methods)
    {
        var test = CellAddress.Of(samples).Key;
        return new(
            $"logs-{Convert.ToHexStringLower(test, 0, 12)}",
            [.. methods.Select(method => CellAddress.Of(samples + method).Key), test]
        );
    }
}
