using Stm.Exceptions;

namespace Stm.Effects;

// Writes take no token and so are no safe points: a kill never leaves half a line, nor skips a write in a finalizer.
public static partial class Lifted
{
    extension<TMonad>(TMonad)
        where TMonad : IMonadIO<TMonad>
    {
        /// <summary>Gives <see cref="Console.In"/>.</summary>
        public static Eff<TMonad, TextReader> StandardInput => TMonad.LiftIO(IO.From(static () => Console.In));

        /// <summary>Gives <see cref="Console.Out"/>.</summary>
        public static Eff<TMonad, TextWriter> StandardOutput => TMonad.LiftIO(IO.From(static () => Console.Out));

        /// <summary>Gives <see cref="Console.Error"/>.</summary>
        public static Eff<TMonad, TextWriter> StandardError => TMonad.LiftIO(IO.From(static () => Console.Error));

        /// <summary>Writes to standard output.</summary>
        public static Eff<TMonad, Unit> Write(string? text) => TMonad.Defer(() => Write<TMonad>(Console.Out, text));

        /// <summary>Writes to a writer.</summary>
        public static Eff<TMonad, Unit> Write(TextWriter writer, string? text)
        {
            ArgumentNullException.ThrowIfNull(writer);
            return TMonad.LiftIO(IO.FromTask(() => writer.WriteAsync(text)));
        }

        /// <summary>Writes a line to standard output.</summary>
        public static Eff<TMonad, Unit> WriteLine(string? text) => TMonad.Defer(() => WriteLine<TMonad>(Console.Out, text));

        /// <summary>Writes a line to a writer.</summary>
        public static Eff<TMonad, Unit> WriteLine(TextWriter writer, string? text)
        {
            ArgumentNullException.ThrowIfNull(writer);
            return TMonad.LiftIO(IO.FromTask(() => writer.WriteLineAsync(text)));
        }

        /// <summary>Flushes a writer.</summary>
        public static Eff<TMonad, Unit> Flush(TextWriter writer) => TMonad.LiftIO(IO.FromTask(new Func<Task>(Require.NotNull(writer).FlushAsync)));

        /// <summary>Flushes a stream.</summary>
        public static Eff<TMonad, Unit> Flush(Stream stream) => TMonad.LiftIO(IO.FromTask(new Func<Task>(Require.NotNull(stream).FlushAsync)));

        /// <summary>Reads a line from standard input, or null at its end. The console blocks the thread, and cannot be interrupted meanwhile.</summary>
        public static Eff<TMonad, string?> ReadLine() => TMonad.Defer(static () => ReadLine<TMonad>(Console.In));

        /// <summary>Reads a line, or null at the end. It can be interrupted, which may lose the part of the line that had arrived.</summary>
        public static Eff<TMonad, string?> ReadLine(TextReader reader)
        {
            ArgumentNullException.ThrowIfNull(reader);
            return TMonad.LiftIO(IO.FromTask(token => reader.ReadLineAsync(token)));
        }

        /// <summary>Reads all that is left. It can be interrupted, which may lose the part that had arrived.</summary>
        public static Eff<TMonad, string> ReadToEnd(TextReader reader)
        {
            ArgumentNullException.ThrowIfNull(reader);
            return TMonad.LiftIO(IO.FromTask(token => reader.ReadToEndAsync(token)));
        }
    }

    extension<TMonad>(TMonad)
        where TMonad : IMonadPeel<TMonad>
    {
        /// <summary>Opens a file, uses it, and closes it however the use ends. An error on closing wins over the use's.</summary>
        public static Eff<TMonad, T> WithFile<T>(string path, FileMode mode, FileAccess access, Func<FileStream, Eff<TMonad, T>> use)
        {
            ArgumentException.ThrowIfNullOrEmpty(path);
            ArgumentNullException.ThrowIfNull(use);
            return Peeling.Control<TMonad, T>(runner => Cleanup.WithFileAsync(path, mode, access, stream => runner.Run(use(stream))));
        }

        /// <summary><c>WithFile</c> for reading text.</summary>
        public static Eff<TMonad, T> WithFileReader<T>(string path, Func<StreamReader, Eff<TMonad, T>> use) =>
            WithText(path, FileMode.Open, FileAccess.Read, static stream => new StreamReader(stream), use);

        /// <summary><c>WithFile</c> for writing UTF-8 text, which is flushed however the use ends.</summary>
        public static Eff<TMonad, T> WithFileWriter<T>(string path, FileMode mode, Func<StreamWriter, Eff<TMonad, T>> use) =>
            WithText(path, mode, FileAccess.Write, static stream => new StreamWriter(stream), use);
    }

    private static Eff<TMonad, T> WithText<TMonad, TText, T>(
        string path, FileMode mode, FileAccess access, Func<FileStream, TText> open, Func<TText, Eff<TMonad, T>> use)
        where TMonad : IMonadPeel<TMonad>
        where TText : IDisposable
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(use);
        return Peeling.Control<TMonad, T>(runner => Cleanup.UsingAsync(() => open(new FileStream(path, mode, access)), text => runner.Run(use(text))));
    }
}
