using System.Text;

namespace Router;

/// <summary>A file that is opened before the work, so that a bad path fails early, and changed only once there is a result.</summary>
internal sealed class OutputFile : IDisposable
{
    private readonly FileStream _stream;
    private bool _isPlaceholder;

    /// <exception cref="RouterException">The file cannot be written.</exception>
    public OutputFile(string path)
    {
        Path = path;
        _isPlaceholder = !File.Exists(path);

        // Not sharing is what refuses the open board, or the other output, under any name that a link gives it.
        _stream = FileErrors.Explain("write", path, () => new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, bufferSize: 0));
    }

    public string Path { get; }

    /// <summary>Returns <c>stem.extension</c>, or the first of <c>stem-2.extension</c> and so on that does not exist yet.</summary>
    public static string UnusedName(string stem, string extension) => Enumerable.Range(1, int.MaxValue)
        .Select(number => number == 1 ? $"{stem}.{extension}" : $"{stem}-{number}.{extension}")
        .First(path => !System.IO.Path.Exists(path));

    /// <summary>Writes in place, so that links, permissions, pipes and devices stay what they are.</summary>
    /// <exception cref="RouterException">The file cannot be written.</exception>
    public void Replace(string text)
    {
        var bytes = Encoding.UTF8.GetBytes(text);
        FileErrors.Explain("write", Path, () =>
        {
            _stream.Write(bytes);
            if (_stream.CanSeek && _stream.Length > bytes.Length)
            {
                _stream.SetLength(bytes.Length);
            }

            return bytes.Length;
        });
        _isPlaceholder = false;
    }

    public void Dispose()
    {
        _stream.Dispose();
        if (_isPlaceholder)
        {
            File.Delete(Path);
        }
    }
}
