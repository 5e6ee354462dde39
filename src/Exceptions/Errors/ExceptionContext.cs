using System.Runtime.CompilerServices;
using System.Text;

namespace Stm.Exceptions;

/// <summary>
/// What travels with an exception without changing its type: annotations that say what was being done,
/// and the exceptions that it displaced.
/// </summary>
public static class ExceptionContext
{
    private const int MostUnreadKept = 16;

    // Beside the exception, since Exception.Data may be read-only and is not safe for two fibers at once.
    private static readonly ConditionalWeakTable<Exception, List<Entry>> s_entries = [];

    /// <summary>Attaches <paramref name="annotation"/>, and returns the same exception.</summary>
    public static TException AddAnnotation<TException>(this TException exception, object annotation)
        where TException : Exception =>
        Add(Body.Given(exception), new Entry(Body.Given(annotation), isSuppressed: false));

    /// <summary>Records that <paramref name="suppressed"/> was displaced by this exception, and returns this exception.</summary>
    public static TException AddSuppressed<TException>(this TException exception, Exception suppressed)
        where TException : Exception =>
        Body.Given(exception) == Body.Given(suppressed) ? exception : Add(exception, new Entry(suppressed, isSuppressed: true));

    /// <summary>The annotations in the order they were added, which is innermost block first.</summary>
    public static IReadOnlyList<object> GetAnnotations(this Exception exception) =>
        [.. EntriesOf(exception).Where(static entry => !entry.IsSuppressed).Select(static entry => entry.Value)];

    /// <summary>The exceptions that this one displaced, such as a body's when its cleanup threw too.</summary>
    public static IReadOnlyList<Exception> GetSuppressed(this Exception exception) =>
        [.. EntriesOf(exception).Where(static entry => entry.IsSuppressed).Select(static entry => entry.ReadSuppressed())];

    /// <summary>
    /// <see cref="Exception.ToString"/>, followed by the annotations and suppressed exceptions of this exception and its causes.
    /// </summary>
    public static string ToStringWithContext(this Exception exception) => Describe(Body.Given(exception), []);

    internal static TException AddContextOf<TException>(this TException exception, Exception other)
        where TException : Exception
    {
        Array.ForEach(EntriesOf(other), entry => Add(exception, entry));
        return exception;
    }

    /// <summary>As <see cref="GetSuppressed"/>, for a look that tells nobody.</summary>
    internal static IEnumerable<Exception> SuppressedOf(Exception exception) =>
        EntriesOf(exception).Where(static entry => entry.IsSuppressed).Select(static entry => (Exception)entry.Value);

    /// <summary>Puts back an earlier context. The latest failures that nobody has read stay, since their throw may still be on its way.</summary>
    internal static void Reset(Exception exception, Entry[] earlier)
    {
        if (s_entries.TryGetValue(exception, out var entries))
        {
            using var held = Held.Lock(entries);
            var unread = entries.Except(earlier).Where(static entry => entry is { IsSuppressed: true, WasRead: false }).TakeLast(MostUnreadKept).ToArray();
            entries.Clear();
            entries.AddRange([.. earlier, .. unread]);
        }
    }

    internal static Entry[] EntriesOf(Exception exception)
    {
        if (!s_entries.TryGetValue(Body.Given(exception), out var entries))
        {
            return [];
        }

        using var held = Held.Lock(entries);
        return [.. entries];
    }

    private static string Describe(Exception exception, HashSet<Entry> shown)
    {
        var text = new StringBuilder(exception.ToString());
        for (var cause = exception; cause is not null; cause = cause.InnerException)
        {
            // Showing each entry once also ends a cycle of exceptions that suppress each other.
            foreach (var entry in EntriesOf(cause).Where(shown.Add))
            {
                var line = entry.IsSuppressed ? $"Suppressed: {Describe(entry.ReadSuppressed(), shown)}" : $"Annotation: {entry.Value}";
                text.AppendLine().Append(line.ReplaceLineEndings(Environment.NewLine + "    "));
            }
        }

        return text.ToString();
    }

    private static TException Add<TException>(TException exception, Entry entry)
        where TException : Exception
    {
        var entries = s_entries.GetValue(exception, static _ => []);
        using var held = Held.Lock(entries);
        entries.Add(entry);
        return exception;
    }

    internal sealed class Entry(object value, bool isSuppressed)
    {
        public object Value => value;

        public bool IsSuppressed => isSuppressed;

        public bool WasRead { get; private set; }

        public Exception ReadSuppressed()
        {
            WasRead = true;
            return (Exception)value;
        }
    }
}
