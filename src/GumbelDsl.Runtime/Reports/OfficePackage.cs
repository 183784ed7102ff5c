using System.IO.Compression;

namespace GumbelDsl.Runtime.Reports;

internal static class OfficePackage
{
    /// <summary>
    /// The same archive without the times at which it was made, so that a rerun gives the same bytes.
    /// </summary>
    public static byte[] Undated(MemoryStream package)
    {
        using var bytes = new MemoryStream();
        using (var source = new ZipArchive(new MemoryStream(package.ToArray())))
        using (var copy = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var entry in source.Entries)
            {
                var fresh = copy.CreateEntry(entry.FullName);
                fresh.LastWriteTime = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using var from = entry.Open();
                using var to = fresh.Open();
                from.CopyTo(to);
            }
        }

        return bytes.ToArray();
    }
}
