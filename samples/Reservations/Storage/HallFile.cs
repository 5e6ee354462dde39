using System.Buffers.Binary;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Reservations;

/// <summary>A hall in an SQLite file, which no other process can use while it is open. One thread at a time may call it.</summary>
internal sealed class HallFile : IDisposable
{
    /// <summary>The format, kept as SQLite's <c>user_version</c>. Raise it with any change to <see cref="Schema"/>, and go on reading the old ones.</summary>
    public const int Version = 1;

    // "Hall" in ASCII, and where SQLite's header has it.
    private const int ApplicationId = 0x48616C6C;
    private const int ApplicationIdOffset = 68;

    // A cancelled id has no customer and no seats. A free seat has no row.
    private const string Schema = """
        CREATE TABLE hall (seats INTEGER NOT NULL) STRICT;
        CREATE TABLE reservations (id TEXT PRIMARY KEY, customer TEXT) STRICT, WITHOUT ROWID;
        CREATE TABLE seats (seat INTEGER PRIMARY KEY, id TEXT NOT NULL) STRICT;
        """;

    private readonly string _path;
    private readonly int _seats;
    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _prepared = [];

    private HallFile(string path, int seats)
    {
        (_path, _seats) = (path, seats);

        // A full path cannot be taken for ":memory:" or a URI. The timeout is how long to wait for another process, in seconds.
        _connection = new(new SqliteConnectionStringBuilder { DataSource = Path.GetFullPath(path), Pooling = false, DefaultTimeout = 1 }.ToString());
    }

    /// <summary>Opens the file, or makes it if it is missing or empty.</summary>
    /// <exception cref="HallFileException">It cannot be used. It has not been changed.</exception>
    public static HallFile Open(string path, int seats)
    {
        var file = new HallFile(path, seats);
        try
        {
            file.Explain("open", file.Open);
            return file;
        }
        catch (HallFileException)
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>The hall as one change for each id. It is read as it is enumerated.</summary>
    public IEnumerable<Change> Read()
    {
        var seats = Rows("SELECT id, seat FROM seats ORDER BY seat", row => (Id: row.GetString(0), Seat: row.GetInt32(1))).ToLookup(row => row.Id, row => row.Seat);
        foreach (var (id, customer) in Rows("SELECT id, customer FROM reservations", row => (row.GetString(0), row.IsDBNull(1) ? null : row.GetString(1))))
        {
            yield return customer is null ? new Change.Cancellation(id, []) : new Change.Booking(new(id, customer, [.. seats[id]]));
        }
    }

    /// <summary>Writes the changes in one database transaction, and returns once that is on the disk.</summary>
    /// <exception cref="HallFileException">The write failed.</exception>
    public void Write(IReadOnlyList<Change> changes) => Explain("write", () =>
    {
        // After a failure nothing more is written, and closing the file rolls the transaction back.
        Execute("BEGIN");
        foreach (var change in changes)
        {
            var customer = (change as Change.Booking)?.Reservation.Customer;
            Execute("INSERT OR REPLACE INTO reservations VALUES (?1, ?2)", change.Id, customer);
            foreach (var seat in change.Seats)
            {
                Execute(customer is null ? "DELETE FROM seats WHERE seat = ?1 AND id = ?2" : "INSERT INTO seats VALUES (?1, ?2)", seat, change.Id);
            }
        }

        Execute("COMMIT");
    });

    public void Dispose()
    {
        foreach (var command in _prepared.Values)
        {
            command.Dispose();
        }

        _connection.Dispose();
    }

    private void Open()
    {
        RefuseForeignFile();

        // A killed run leaves its log beside the file. Closing would fold that in, and so change a file that we then refuse.
        var hasLog = File.Exists($"{_connection.DataSource}-wal");
        _connection.Open();
        KeepLogOnClose(hasLog);

        // In this mode the first read or write takes a lock that lasts until the file is closed.
        Run("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON");
        if (Number("PRAGMA page_count") == 0)
        {
            Run($"BEGIN; PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {Version}; {Schema} INSERT INTO hall VALUES ({_seats}); COMMIT");
        }

        RefuseOtherHall();

        // With a write-ahead log, a commit needs one sync.
        Run("PRAGMA journal_mode = WAL; BEGIN EXCLUSIVE; COMMIT");
        Require(raw.sqlite3_db_readonly(_connection.Handle, "main") == 0, "is read-only");
        KeepLogOnClose(false);
    }

    // By its bytes, because SQLite may repair a file as it opens it.
    private void RefuseForeignFile()
    {
        Require(!Directory.Exists(_path), "is a folder. Name a file");
        Require(Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(_path))), "is in a folder that does not exist");
        if (new FileInfo(_path) is { Exists: true, Length: > 0 })
        {
            using var file = File.OpenHandle(_path, share: FileShare.ReadWrite);
            var header = new byte[ApplicationIdOffset + sizeof(int)];
            Require(
                RandomAccess.Read(file, header, 0) == 0
                    || (header.StartsWith("SQLite format 3\0"u8) && BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(ApplicationIdOffset)) == ApplicationId),
                "is not a data file of this service. Name another file, or a new one");
        }
    }

    private void RefuseOtherHall()
    {
        var version = Number("PRAGMA user_version");
        Require(version <= Version, $"is from a newer version of this service: its format is {version}, and this one reads {Version}");
        var seats = Number("SELECT total(seats) FROM hall");
        Require(seats == _seats, $"is for a hall of {seats} seats, not {_seats}. Start with --seats {seats}, or name another file");
        var faults = Number("""
            SELECT (SELECT count(*) FROM pragma_quick_check WHERE quick_check != 'ok')
                + (SELECT count(*) FROM seats LEFT JOIN reservations USING (id) WHERE customer IS NULL OR seat NOT BETWEEN 1 AND (SELECT seats FROM hall))
                + (SELECT count(*) FROM reservations WHERE customer IS NOT NULL AND id NOT IN (SELECT id FROM seats))
            """);
        Require(faults == 0, "is damaged: its seats and reservations do not agree");
    }

    private void KeepLogOnClose(bool keep) => raw.sqlite3_db_config(_connection.Handle, raw.SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, keep ? 1 : 0, out _);

    private void Require(bool condition, string complaint)
    {
        if (!condition)
        {
            throw new HallFileException($"'{_path}' {complaint}.");
        }
    }

    private void Explain(string verb, Action action)
    {
        try
        {
            action();
        }
        catch (SqliteException error) when (error.SqliteErrorCode == raw.SQLITE_BUSY)
        {
            throw new HallFileException($"'{_path}' is in use by another process. Stop that one, or name another file.", error);
        }
        catch (Exception error) when (error is SqliteException or IOException or UnauthorizedAccessException)
        {
            throw new HallFileException($"Cannot {verb} '{_path}': {error.Message}", error);
        }
    }

    private long Number(string query) => Rows(query, row => row.GetInt64(0)).Single();

    private IEnumerable<T> Rows<T>(string query, Func<SqliteDataReader, T> read)
    {
        using var command = new SqliteCommand(query, _connection);
        using var reader = command.ExecuteReader();
        while (reader.Read())
        {
            yield return read(reader);
        }
    }

    private void Run(string script)
    {
        using var command = new SqliteCommand(script, _connection);
        command.ExecuteNonQuery();
    }

    /// <summary>Runs a statement that is compiled only the first time.</summary>
    private void Execute(string statement, params ReadOnlySpan<object?> values)
    {
        if (!_prepared.TryGetValue(statement, out var command))
        {
            _prepared[statement] = command = new(statement, _connection);
        }

        command.Parameters.Clear();
        for (var i = 0; i < values.Length; i++)
        {
            command.Parameters.AddWithValue($"?{i + 1}", values[i] ?? DBNull.Value);
        }

        command.ExecuteNonQuery();
    }
}
