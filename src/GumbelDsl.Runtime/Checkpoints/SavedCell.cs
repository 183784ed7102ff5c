using System.Security.Cryptography;
using System.Text;
using GumbelDsl.Estimators.Simulation;

namespace GumbelDsl.Runtime.Checkpoints;

/// <summary>Where a cell's blocks are kept.</summary>
/// <param name="Folder">Its name within the checkpoint folder.</param>
/// <param name="Key">What each of its records carries.</param>
internal sealed record CellAddress(string Folder, byte[] Key)
{
    private const string Prefix = "cell-";
    private const int BytesInName = 12;

    public static CellAddress Of(string key) => Hashed(Prefix, key);

    public static CellAddress InFirstRelease(Design design) => Hashed("", FirstRelease.Key(design));

    /// <summary>The folders that hold any cell's blocks.</summary>
    public static List<string> AllIn(string root)
    {
        var options = new EnumerationOptions { IgnoreInaccessible = true };
        var names = Directory.Exists(root) ? new DirectoryInfo(root).EnumerateDirectories("*", options) : [];
        return
        [
            .. names
                .Select(folder => folder.Name)
                .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal) || IsOfFirstRelease(name)),
        ];
    }

    public static bool IsOfFirstRelease(string folder) =>
        folder.Length == 2 * BytesInName && folder.All(char.IsAsciiHexDigitLower);

    private static CellAddress Hashed(string prefix, string key)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(key));
        return new(prefix + Convert.ToHexStringLower(hash, 0, BytesInName), hash);
    }
}

/// <param name="Design">The cell.</param>
/// <param name="Address">Where its blocks go.</param>
/// <param name="Earlier">The cell as release 0.1.0 read it, if the folder holds any work of that release.</param>
internal sealed record SavedCell(Design Design, CellAddress Address, Design? Earlier)
{
    /// <summary>Where its blocks may be, the latest first.</summary>
    public CellAddress[] Addresses { get; } =
        Earlier is null ? [Address] : [Address, CellAddress.InFirstRelease(Earlier)];
}
